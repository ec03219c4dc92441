import os

import pytest

from spillbreak import bundle
from spillbreak.study import workers
from spillbreak.study.failure import MESSAGES, read_messages

pytestmark = pytest.mark.slow


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs these lines as a rule's script. Returns whether it succeeded, and in which process."""
    (tmp_path / "scripts").mkdir()
    monkeypatch.setattr(bundle, "ROOT", tmp_path)
    monkeypatch.setenv(MESSAGES, str(tmp_path / "messages"))
    job = dict.fromkeys(workers._FIELDS) | {"rule": "step", "output": tmp_path / "pid"}
    job["log"] = [tmp_path / "log"]

    def run(lines=""):
        record = "import os; snakemake.output.write_text(str(os.getpid()))"
        (tmp_path / "scripts/step.py").write_text(f"{record}\n{lines}")
        return workers.run_in_worker("step", job, {}), int(job["output"].read_text())

    yield run
    workers._dismiss()


def test_one_process_serves_job_after_job_whatever_they_print_or_raise(run):
    scripts = ["print(0, flush=True)", "print(1, flush=True); 1 / 0", "raise SystemExit(1)", ""]
    succeeded, processes = zip(*map(run, scripts), strict=True)
    assert succeeded == (True, False, False, True)
    assert len({*processes, os.getpid()}) == 2


def test_a_killed_worker_is_named_and_replaced(run, tmp_path):
    succeeded, killed = run("os.kill(os.getpid(), 9)")
    assert not succeeded
    assert "The step step was stopped" in read_messages(tmp_path / "messages")[0][0]
    succeeded, process = run()
    assert succeeded and process != killed


def test_a_worker_that_started_ahead_works_in_the_jobs_folder(run, tmp_path, monkeypatch):
    workers.start_ahead()
    monkeypatch.chdir(tmp_path)
    assert run(f"assert os.path.samefile('.', {str(tmp_path)!r})")[0]


def test_a_failed_import_reaches_the_user_and_the_log(run, tmp_path):
    assert not run("import nothing_here")[0]
    assert "No module named 'nothing_here'" in read_messages(tmp_path / "messages")[0][0]
    assert "Traceback" in (tmp_path / "log").read_text()
