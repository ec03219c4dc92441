import subprocess
import sys
from types import SimpleNamespace

import numba
import pytest

from spillbreak.progress import progress_bar, tick


@pytest.fixture
def clock(monkeypatch):
    """tqdm's clock, which the test sets."""
    clock = SimpleNamespace(seconds=0)
    monkeypatch.setattr("tqdm.std.time", lambda: clock.seconds)
    return clock


@pytest.mark.parametrize("terminal", [True, False])
@pytest.mark.parametrize(("shown", "seconds"), [(True, 1.9), (False, 100)])
def test_quick_or_hidden_work_prints_nothing(monkeypatch, capsys, clock, terminal, shown, seconds):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    with progress_bar("Work", shown, "compiling") as report:
        clock.seconds = seconds
        report(1, 4)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("notebook", [True, False])
def test_a_terminal_or_notebook_gets_a_bar_that_is_erased(monkeypatch, capsys, clock, notebook):
    if notebook:
        monkeypatch.setitem(sys.modules, "ipykernel", SimpleNamespace())
    else:
        monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress_bar("Work") as report:
        clock.seconds = 3
        report(1, 4)
    line = "Work: |######------------------| 1 of 4, 00:03"
    assert capsys.readouterr().err == f"\r{line}\r{' ' * len(line)}\r"


def test_a_log_gets_a_line_now_and_then(capsys, clock):
    with progress_bar("Work") as report:
        for clock.seconds in range(1, 21):
            report(clock.seconds, 20)
    assert capsys.readouterr().err == "Work: 2 of 20, 00:02\nWork: 17 of 20, 00:17\n"


def test_a_wait_of_unknown_length_shows_at_once(capsys, clock):
    with progress_bar("Fetching", in_bytes=True) as report:
        report(0, None)
        clock.seconds = 20
        report(2_000_000, 5_000_000)
    assert capsys.readouterr().err == "Fetching: 00:00\nFetching: 2.00MB of 5.00MB, 00:20\n"


def test_work_with_no_steps_shows_its_clock_when_it_ticks(capsys, clock):
    with progress_bar("Writing"):
        clock.seconds = 3
        tick()
    clock.seconds = 100
    tick()
    assert capsys.readouterr().err == "Writing: 00:03\n"


def test_the_clock_runs_while_numba_compiles(capsys, clock):
    with progress_bar("Fitting", waiting="compiling"):
        clock.seconds = 3
        numba.njit(lambda: 1)()
    assert capsys.readouterr().err == "Fitting (compiling): 00:03\n"


@pytest.mark.slow
def test_a_bar_leaves_the_users_process_as_it_was():
    script = """
import multiprocessing, threading
from spillbreak.progress import progress_bar
with progress_bar("Work") as report:
    report(1, 2)
assert threading.active_count() == 1
multiprocessing.set_start_method("spawn")
"""
    subprocess.run([sys.executable, "-c", script], check=True)
