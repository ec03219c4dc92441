"""Fixtures that several areas share: the real files, and whole studies built once a session."""

import os
import shutil
from pathlib import Path

import pytest
from compiled_solver import share_compiled_solver
from filelock import FileLock
from study_runs import StudyRun, write_study

from spillbreak.estimator.pooled import tuning

os.environ["SPILLBREAK_OFFLINE"] = "1"
# Chains that disagree run ten times as long by default, which few tests gain from.
MOST_RUNS, tuning.MOST_RUNS = tuning.MOST_RUNS, 2
LONE_RUNS, tuning.LONE_RUNS = tuning.LONE_RUNS, 1


def pytest_addoption(parser):
    parser.addoption(
        "--require-data",
        action="store_true",
        help="fail a test that skips for want of real files or of TeX",
    )


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"build_once", "mirror", "pdflatex"} & set(item.fixturenames):
            item.add_marker("slow")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    required = {"mirror", "pdflatex"} & set(item.fixturenames)
    if report.skipped and required and item.config.option.require_data:
        report.outcome, report.longrepr = "failed", f"{report.longrepr[2]}, with --require-data"
    return report


@pytest.fixture
def full_runs(monkeypatch):
    """The sampler's real limit, for a test of how its chains come to agree."""
    monkeypatch.setattr(tuning, "MOST_RUNS", MOST_RUNS)
    monkeypatch.setattr(tuning, "LONE_RUNS", LONE_RUNS)


@pytest.fixture(scope="session")
def mirror():
    folder = os.environ.get("SPILLBREAK_MIRROR")
    if not folder or not (Path(folder) / "pwt100.dta").is_file():
        pytest.skip("needs the paper's source files, in the folder that SPILLBREAK_MIRROR names")
    return Path(folder)


@pytest.fixture(scope="session")
def pdflatex():
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex, as in Debian's texlive-latex-recommended")


@pytest.fixture
def only_tables(monkeypatch):
    """A report then writes its tables, but not its figures and its page, which take most time."""
    monkeypatch.setattr("spillbreak.report.page.page.Figure.save", lambda *_: None)
    monkeypatch.setattr("spillbreak.report.page.page.Page.html", lambda *_: "")


@pytest.fixture(scope="session")
def build_once(tmp_path_factory):
    """Builds a study in a folder that all xdist workers share. Tests must not change it."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def build(name, **content):
        run = StudyRun(shared / f"study-{name}", name)
        failure = run.directory / "failure.txt"
        with FileLock(shared / f"study-{name}.lock"):
            if not run.directory.exists():
                write_study(run.study_file, **content)
                done = run.replicate()
                (run.directory / "output.txt").write_text(done.stdout, encoding="utf-8")
                if done.returncode:
                    failure.write_text(done.stderr, encoding="utf-8")
        assert not failure.exists(), failure.read_text(encoding="utf-8")
        return run

    return build


@pytest.fixture(scope="session")
def paper_run(build_once, mirror):
    return build_once("paper", extends="paper")


@pytest.fixture(scope="session")
def investment_run(build_once):
    methods = {"published": {}, "pooled": {"sampler_steps": 10}}  # `paper` has the real length.
    return build_once("investment", extends="investment", methods=methods)


@pytest.fixture
def rerun_folder(tmp_path, monkeypatch):
    """Where `verify` finds the solver compiled already, if the archive's is the same as ours."""
    folder, cache = tmp_path / "rerun", tmp_path / "numba"
    share_compiled_solver(folder, cache)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(cache))
    return folder
