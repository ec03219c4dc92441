"""The shortcut past Snakemake holds only while nothing that it looks at has changed."""

import os
import shutil

import pytest
from study_runs import write_study

from spillbreak import bundle
from spillbreak.study import stamp
from spillbreak.study.ledger import Ledger
from spillbreak.study.load import load_study

OWN = {"file": "panel.csv", "pairs": "pairs.csv", "unit": "i", "time": "t", "y": "y", "x": "x"}
WATCHED = [
    "panel.csv",
    "pairs.csv",
    "data/derived/mine/receipts/rd.json",
    "results/.checksums/mine/save.json",
    "project/Snakefile",
    "project/workflow/rules/panel.smk",
    "project/scripts/panel.py",
    "project/config/published/claims.yaml",
    "project/package/report/templates/page.html",
]


@pytest.fixture
def work(tmp_path):
    return tmp_path / "work"


@pytest.fixture
def holds(work, monkeypatch):
    for name in WATCHED:
        (work / name).parent.mkdir(parents=True, exist_ok=True)
        (work / name).write_text("old")
    write_study(work / "mine.yaml", panel=OWN)
    with Ledger(work, "mine").recording("save", [], ["results/mine/links.csv"]):
        pass

    def current(folder=work):
        study = load_study(folder / "mine.yaml")
        with monkeypatch.context() as patched:
            patched.setattr(bundle, "ROOT", folder / "project")
            patched.setattr(bundle, "PACKAGE", folder / "project/package")
            patched.setattr(stamp, "this_release", lambda: os.environ.get("RELEASE"))
            return stamp.Stamp.of(study, folder)

    assert not current().holds()
    current().renew()
    assert current().holds()
    return lambda folder=work: current(folder).holds()


@pytest.mark.parametrize("name", WATCHED)
def test_a_changed_file_ends_it(holds, work, name):
    (work / name).write_text("edited")
    assert not holds()


def test_a_changed_setting_ends_it(holds, work):
    write_study(work / "mine.yaml", panel=OWN, model={"breaks": 0})
    assert not holds()


def test_an_upgraded_library_ends_it(holds, monkeypatch):
    monkeypatch.setattr(stamp, "package_versions", lambda: {"numpy": "99"})
    assert not holds()


def test_another_commit_ends_it(holds, monkeypatch):
    monkeypatch.setenv("RELEASE", "another")
    assert not holds()


def test_it_holds_in_a_copy_with_other_paths_and_times(holds, work, tmp_path):
    assert holds(shutil.copytree(work, tmp_path / "copy", copy_function=shutil.copyfile))
