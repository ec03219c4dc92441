"""The arguments after `--` mean what they mean to Snakemake."""

import pytest
from in_process import run
from study_runs import spillbreak

from spillbreak.errors import InputError
from spillbreak.study.arguments import PROFILE, is_dry_run, parse


@pytest.fixture(autouse=True)
def _profiles(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv(PROFILE, raising=False)
    for name, text in {"dry": "dry-run: true", "wet": "cores: 7", "broken": "a: ["}.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "config.yaml").write_text(text)


@pytest.mark.parametrize(
    "typed",
    ["-n", "-np", "-nRnetwork", "--dry-r", "-e dryrun", "--profile dry", "--workflow-p=dry", "-h"],
)
def test_a_dry_run_is_known_however_it_is_asked_for(typed, capsys):
    assert is_dry_run(typed.split())
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("typed", ["-Rnetwork", "-pUpanel", "--nocolor", "--profile wet", "-- -n"])
def test_an_n_elsewhere_is_no_dry_run(typed):
    assert not is_dry_run(typed.split())


def test_a_profile_in_the_environment_counts_too(monkeypatch):
    monkeypatch.setenv(PROFILE, "dry")
    assert is_dry_run(["-p"])
    with pytest.raises(InputError, match="nothing would be built"):
        is_dry_run([])


def test_a_profiles_cores_hold_unless_others_are_given():
    assert parse(["--profile", "wet"])[1].cores == 7
    assert parse(["--cores=3", "--profile", "wet"])[1].cores == 3
    assert parse([])[1].cores == parse(["--cores", "all"])[1].cores


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("--untill panel", "unrecognized arguments: --untill"),
        ("-c few", "must be integer"),
        ("--profile absent", "no profile.yaml"),
        ("--profile broken", "Couldn't parse config file"),
    ],
)
def test_what_snakemake_refuses_gets_one_message_before_any_download(tmp_path, typed, words):
    done = run("replicate", "investment", "--", *typed.split())
    (message,) = done.err.splitlines()
    assert done.code == 2 and words in message
    assert not (tmp_path / "data").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    "typed", ["-ndother", "-n --configfile wet/config.yaml", "-nCstudy=latest"]
)
def test_no_argument_leads_away_from_the_study_that_is_locked(tmp_path, typed):
    done = spillbreak("replicate", "investment", "--", *typed.split())
    assert done.returncode == 2 and "give --dir and the study before `--`" in done.stderr
    assert not (tmp_path / "other").exists()


def test_an_edited_result_outlives_a_forced_step(investment_run, tmp_path):
    study = investment_run.copy(tmp_path / "work")
    (links := study.results / "published/links.csv").write_text("mine")
    before = study.times()
    done = study.replicate("--", "results/investment/published/links.csv", "-Rnetwork")
    assert done.returncode == 0, done.stderr
    rerun = {path.stem for path, moment in study.times().items() if moment != before.get(path)}
    assert {"network_published", "save_published"} <= rerun
    assert links.read_text() == "mine" and "links.csv was edited" in done.stderr
