"""The shortcut past Snakemake holds only while nothing that it looks at has changed."""

import pytest
from study_runs import write_study

from spillbreak import bundle
from spillbreak.study import stamp
from spillbreak.study.load import load_study

OWN = {"file": "panel.csv", "pairs": "pairs.csv", "unit": "i", "time": "t", "y": "y", "x": "x"}
WATCHED = [
    "panel.csv",
    "pairs.csv",
    "results/mine/report.html",
    "data/derived/mine/panel.pkl",
    "data/derived/code/compiled",
    "project/Snakefile",
    "project/workflow/rules/panel.smk",
    "project/scripts/panel.py",
    "project/config/published/claims.yaml",
    "project/package/report/templates/page.html",
]


@pytest.fixture
def holds(tmp_path, monkeypatch):
    for name in WATCHED:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("old")
    write_study(tmp_path / "mine.yaml", panel=OWN)

    def current():
        study = load_study(tmp_path / "mine.yaml")
        with monkeypatch.context() as patched:
            patched.setattr(bundle, "ROOT", tmp_path / "project")
            patched.setattr(bundle, "PACKAGE", tmp_path / "project/package")
            return stamp.Stamp.of(study, tmp_path)

    assert not current().holds()
    current().renew()
    assert current().holds()
    return lambda: current().holds()


@pytest.mark.parametrize("name", WATCHED)
def test_a_changed_file_ends_it(holds, tmp_path, name):
    (tmp_path / name).write_text("edited")
    assert not holds()


def test_a_lost_result_ends_it(holds, tmp_path):
    (tmp_path / "results/mine/report.html").unlink()
    assert not holds()


def test_a_changed_setting_ends_it(holds, tmp_path):
    write_study(tmp_path / "mine.yaml", panel=OWN, model={"breaks": 0})
    assert not holds()


def test_an_upgraded_library_ends_it(holds, monkeypatch):
    monkeypatch.setattr(stamp, "package_versions", lambda: {"numpy": "99"})
    assert not holds()
