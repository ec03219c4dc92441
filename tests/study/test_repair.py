"""Lost and edited results, with jobs played by hand."""

import pytest

from spillbreak.errors import InputError
from spillbreak.files import PARTIAL, read_json
from spillbreak.study.ledger import Audit, Ledger
from spillbreak.study.lock import locked_study
from spillbreak.study.repair import remove_results, repairing

TABLE, FOLDER = "results/s/table.csv", "results/s/checks"
FIGURE, OTHER = f"{FOLDER}/a.png", f"{FOLDER}/b.png"


@pytest.fixture
def ledger(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ledger = Ledger(tmp_path, "s")
    (tmp_path / "input").write_text("first")
    run_job(ledger)
    return ledger


def run_job(ledger, table="made"):
    with ledger.recording("job", ["input"], [TABLE, FOLDER]):
        (ledger.directory / FOLDER).mkdir(parents=True, exist_ok=True)
        for name, text in {TABLE: table, FIGURE: "a", OTHER: "b"}.items():
            (ledger.directory / name).write_text(text)


def test_lost_edited_and_added_files_are_told_apart(ledger, tmp_path):
    assert ledger.audit() == Audit([], [], [], [])
    (tmp_path / TABLE).write_text("mada")
    (tmp_path / FIGURE).rename(tmp_path / FOLDER / "mine.png")
    assert ledger.audit() == Audit([FIGURE], [TABLE], [f"{FOLDER}/mine.png"], [])


def test_an_audit_reads_each_record_once(ledger, monkeypatch):
    read = []
    monkeypatch.setattr(
        "spillbreak.study.ledger.read_json", lambda p: read.append(p) or read_json(p)
    )
    assert list(ledger.audit().records) == ["job"]
    assert read == [ledger.folder / "job.json"]


def test_the_lock_refuses_a_rival_and_clears_what_a_killed_run_left(ledger, tmp_path):
    left = tmp_path / FOLDER / f"{PARTIAL}0123abcd-a.png"
    left.touch()
    with locked_study(tmp_path, "s"):
        assert not left.exists()
        left.touch()
        with pytest.raises(InputError, match="Another run"), locked_study(tmp_path, "s"):
            pass
        assert left.exists()
    with locked_study(tmp_path, "s"):
        assert not left.exists()


def test_a_locked_study_keeps_an_edit_aside_from_its_first_run_to_its_unlocking(
    ledger, tmp_path, monkeypatch, capsys
):
    table, seen = tmp_path / TABLE, []

    def workflow(*arguments, **options):
        seen.append(table.exists() and table.read_text())
        run_job(ledger)

    monkeypatch.setattr("spillbreak.study.lock.run_workflow", workflow)
    table.write_text("mine")
    with locked_study(tmp_path, "s") as locked:
        assert locked.audit.edited == [TABLE] and table.read_text() == "mine"
        locked.run({})
        locked.run({})
    assert (seen, table.read_text()) == ([False, "made"], "mine")
    assert capsys.readouterr().err.count("was edited") == 1


def test_jobs_never_see_an_edit_and_it_comes_back_if_nothing_changed(ledger, tmp_path, capsys):
    (tmp_path / TABLE).write_text("mine")
    with repairing(ledger, ledger.audit()):
        assert not (tmp_path / TABLE).exists()
        run_job(ledger)
    assert (tmp_path / TABLE).read_text() == "mine"
    assert f"{TABLE} was edited" in capsys.readouterr().err
    assert not (tmp_path / "results/s/edited").exists()


def test_each_outdated_edit_is_kept_and_named(ledger, tmp_path, capsys):
    for edit, place in {"first": "table.csv", "second": "table-2.csv"}.items():
        (tmp_path / TABLE).write_text(edit)
        with repairing(ledger, ledger.audit()):
            run_job(ledger, table=f"made after the {edit}")
        assert (tmp_path / TABLE).read_text() == f"made after the {edit}"
        assert f"results/s/edited/{place}" in capsys.readouterr().err
    kept = {path.read_text() for path in (tmp_path / "results/s/edited").iterdir()}
    assert kept == {"first", "second"}


def test_a_folder_that_lacks_a_file_is_made_again_and_keeps_a_users_own(ledger, tmp_path, capsys):
    (tmp_path / FIGURE).unlink()
    (tmp_path / FOLDER / ".Rhistory").write_text("mine")
    with repairing(ledger, ledger.audit()):
        assert not (tmp_path / FOLDER).exists()
        run_job(ledger)
    assert ledger.audit() == Audit([], [], [f"{FOLDER}/.Rhistory"], [])
    assert capsys.readouterr().err == f"Restored 1 missing result: {FIGURE}.\n"


def test_a_stopped_job_loses_no_edit_and_its_own_files_are_not_edits(ledger, tmp_path, capsys):
    (tmp_path / TABLE).write_text("mine")
    stopped = pytest.raises(KeyboardInterrupt)
    with stopped, repairing(ledger, ledger.audit()), ledger.recording("job", [], [TABLE]):
        (tmp_path / FIGURE).write_text("new")
        raise KeyboardInterrupt
    assert ledger.audit().edited == []
    assert (tmp_path / "results/s/edited/table.csv").read_text() == "mine"
    assert "results/s/edited/table.csv" in capsys.readouterr().err


def test_a_users_file_outlives_a_stopped_job_that_owns_its_folder(ledger, tmp_path, capsys):
    (tmp_path / FOLDER / "notes.txt").write_text("mine")
    with pytest.raises(KeyboardInterrupt), repairing(ledger, ledger.audit()):
        ledger.forget("job")
        raise KeyboardInterrupt
    assert (tmp_path / "results/s/edited/checks/notes.txt").read_text() == "mine"
    assert "edited/checks/notes.txt" in capsys.readouterr().err


def test_a_command_that_runs_no_job_leaves_every_file_where_it_was(ledger, tmp_path):
    (tmp_path / FIGURE).write_text("mine")
    before = {path: path.is_file() and path.read_text() for path in tmp_path.rglob("*")}
    with repairing(ledger, ledger.audit()):
        assert not (tmp_path / FOLDER).exists()
    assert {path: path.is_file() and path.read_text() for path in tmp_path.rglob("*")} == before


def test_an_edit_saved_during_a_run_is_kept_too(ledger, tmp_path):
    (tmp_path / TABLE).write_text("first")
    with repairing(ledger, ledger.audit()):
        (tmp_path / TABLE).write_text("second")
    assert {path.read_text() for path in tmp_path.rglob("table.csv")} == {"first", "second"}


def test_dropping_results_leaves_a_users_file(ledger, tmp_path):
    (tmp_path / FOLDER / "notes.txt").write_text("mine")
    remove_results(ledger, ["checks", "table"])
    left = {path.name for path in (tmp_path / "results/s").rglob("*.*")}
    assert left == {"notes.txt", "table.csv"}


def test_a_job_whose_file_another_has_taken_over_is_forgotten(tmp_path):
    for job in ("old", "new"):
        ledger = Ledger(tmp_path, "s")
        (tmp_path / "code.json").write_text(job)
        with ledger.recording(job, ["code.json"], ["table.csv"]):
            (tmp_path / "table.csv").write_text(job)
    assert (list(ledger.records()), ledger.audit()) == (["new"], Audit([], [], [], []))


def test_a_record_that_a_starting_job_deletes_while_the_ledger_is_read_is_left_out(
    ledger, monkeypatch
):
    def read_after_its_job_starts(path):
        ledger.forget(path.stem)
        return read_json(path)

    assert list(ledger.records()) == ["job"]
    monkeypatch.setattr("spillbreak.study.ledger.read_json", read_after_its_job_starts)
    assert ledger.records() == {}
