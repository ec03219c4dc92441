"""Through Snakemake itself: just the right rules rerun, on made-up files served on loopback."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
import yaml
from publishers import (
    COUNTRIES,
    csv,
    fdi_frame,
    gravity_frame,
    gravity_zip,
    publishing,
    pwt_frame,
    rd_frame,
    stata,
)
from study_runs import wait_until_ended

from spillbreak import bundle
from spillbreak.release import commit

STAGES = {"diagnose", "date_break", "groups", "private_effects", "network", "save"}
DATA = {"download", "read", "panel", "pairs"}
CHECKS = {"check", "date_intervals"}
RECORDS = {"provenance", "changes", "report"}
NO_MIRROR = {"SPILLBREAK_MIRROR": ""}


def revised_rd():
    frame = rd_frame()
    frame.loc[(frame["REF_AREA"] == "GBR") & (frame["TIME_PERIOD"] == 2014), "OBS_VALUE"] = 3.5
    return csv(frame.assign(OBS_STATUS=frame["OBS_VALUE"].map({3.5: "B"})))


def sources_at(server, rd=None):
    files = {
        "pwt": ("pwt110", stata(pwt_frame())),
        "rd": ("oecd_rd", rd or csv(rd_frame())),
        "trade": ("gravity", gravity_zip(gravity_frame())),
        "fdi": ("oecd_fdi", csv(fdi_frame())),
    }
    sources = {
        role: {"use": name, "other_names": [], "addresses": [server.serve(f"/{role}", content)]}
        for role, (name, content) in files.items()
    }
    return sources | {"geography": "countryinfo", "schooling": None}


@pytest.fixture(scope="session")
def latest_run(build_once):
    with publishing() as server:
        sources = sources_at(server)
        sources["fdi"]["addresses"] = []
        data = {"countries": COUNTRIES, "sources": sources}
        return build_once("served", extends="latest", data=data, methods=["published"])


@pytest.fixture
def run(latest_run, tmp_path):
    return latest_run.copy(tmp_path / "work")


def edit_study(run, change):
    content = yaml.safe_load(run.study_file.read_text())
    change(content)
    run.study_file.write_text(yaml.safe_dump(content))


def rules_of(done):
    assert done.returncode == 0, done.stderr
    lines = [line for line in done.stderr.splitlines() if line.startswith("[")]
    return {line.split()[1] for line in lines} - {"all"}


def backdate(path):
    os.utime(path, (0, 0))


def test_latest_is_built_from_downloads_and_says_what_it_lacks(latest_run):
    record = json.loads((latest_run.results / "sources.json").read_text())
    assert record["sources"][0]["obtained_from"].startswith("http://127.0.0.1")
    assert [each["role"] for each in record["absent"]] == ["fdi"]
    assert "The regressions have no FDI" in (latest_run.results / "report.html").read_text("utf-8")
    assert pd.read_csv(latest_run.results / "panel.csv")["year"].max() == 2020
    terms = (latest_run.results / "tables/regressions_published.csv").read_text().lower()
    assert "trade" in terms


def test_new_pair_data_rerun_the_regressions_and_unchanged_data_nothing(run):
    with publishing() as server:
        edit_study(run, lambda study: study["data"].update(sources=sources_at(server)))
        ran = rules_of(done := run.replicate("--refresh", env=NO_MIRROR))
        ready = "main tables and figures of the published method are ready in results/served."
        assert (
            done.stderr.index("] explain")
            < done.stderr.index(ready)
            < done.stderr.index("] report")
        )
        assert ran == {"read", "pairs", "explain", "main_results"} | RECORDS
        assert "The pair covariate fdi" in (run.results / "report.html").read_text("utf-8")

        before = run.times()
        assert rules_of(run.replicate("--refresh", env=NO_MIRROR)) == set()
        assert run.times() == before
        assert server.requests.count("/rd") == 2


def test_a_revised_value_survives_a_kill_refuses_a_rival_and_is_reported(run):
    raw = run.directory / "data/raw/oecd_gerd_sdmx.csv"
    raw.write_bytes(revised_rd())
    backdate(raw)
    before = run.times()
    command = [sys.executable, "-m", "spillbreak", "replicate", run.study_file]
    first = subprocess.Popen(command, cwd=run.directory, stderr=subprocess.PIPE, text=True)
    with first:
        assert any("date_break" in line for line in first.stderr)
        family = psutil.Process(first.pid).children(recursive=True)
        family[0].suspend()  # Snakemake, so that the run is still going when its rival starts
        try:
            rival = run.replicate()
        finally:
            first.kill()
            family[0].resume()
    assert (rival.returncode, "Another run is working" in rival.stderr) == (2, True)
    wait_until_ended(family)

    assert "diagnose" not in rules_of(run.replicate())
    rerun = {path.stem for path, moment in run.times().items() if moment != before.get(path)}
    assert {"read_rd", "panel", "network_published", "explain_published", "report"} <= rerun
    assert not {name for name in rerun if name.startswith(("download", "pairs"))}
    assert not {"read_pwt", "read_trade"} & rerun

    revised = pd.read_csv(run.results / "changes/revised_cells.csv")
    assert revised[["unit", "period", "after"]].to_numpy().tolist() == [["GBR", 2014, 3.5]]
    page = (run.results / "report.html").read_text("utf-8")
    assert "The largest revision is GBR in 2014" in page
    editions = [each.name[:8] for each in (run.directory / "data/raw/editions").glob("*oecd_gerd*")]
    (replaced,) = re.findall(r"The file oecd_gerd_sdmx.csv \(.*?\) replaces .*?\)", page)
    assert all(checksum in replaced for checksum in editions)
    assert "1 series break" in page
    assert "<figcaption>The largest revisions" in page  # A number would shift the others'.
    assert len(list((run.directory / "data/raw/editions").glob("*oecd_gerd*"))) == 2


def test_a_revision_that_leaves_the_panel_alone_reruns_no_estimation(run):
    rows = pd.concat([rd_frame(), rd_frame(["MEX"])])
    (run.directory / "data/raw/oecd_gerd_sdmx.csv").write_bytes(csv(rows))
    assert rules_of(run.replicate()) == {"read", "panel"} | RECORDS


@pytest.fixture
def edit_code(tmp_path):
    """Edits a copy of the project, leaving the file's time in the past. Returns the environment."""
    copy = tmp_path / "project"
    for name in ("src", "workflow", "scripts", "config"):
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(bundle.ROOT / name, copy / name, ignore=ignore)
    shutil.copy2(bundle.ROOT / "Snakefile", copy)
    (copy / "COMMIT").write_text(str(commit()))

    def edit(name):
        with (copy / "src/spillbreak" / name).open("a") as stream:
            stream.write("\nEDITED = True\n")
        backdate(copy / "src/spillbreak" / name)
        return {"PYTHONPATH": str(copy / "src")}

    return edit


def test_an_edit_to_plotting_code_reruns_only_figures_and_the_report(run, edit_code):
    planned = run.planned(edit_code("plots/heatmap.py"))
    assert planned - {"check_exhibits"} == {"figures_published", "report"}


def test_an_edit_to_the_solver_reruns_all_but_the_data(run, edit_code):
    shutil.rmtree(run.directory / ".snakemake")  # What is out of date must not depend on it.
    planned = run.planned(edit_code("solver/descent.py"))
    assert planned >= STAGES | CHECKS | {"explain", "report"}
    assert planned >= {"figures_published", "tables_published"}
    assert not planned & DATA


def test_a_moved_checkout_reruns_nothing(paper_run, edit_code, tmp_path):
    moved = paper_run.copy(tmp_path / "moved")
    assert moved.planned({"PYTHONPATH": str(tmp_path / "project/src")}) == set()


def test_lost_results_are_restored_and_an_edit_is_named_kept_and_not_passed_on(run, latest_run):
    edited = run.results / "figures/heatmap_published.png"
    edited.write_bytes(b"my own picture")
    done = run.replicate()
    assert rules_of(done) == set()
    assert "results/served/figures/heatmap_published.png was edited" in done.stderr

    lost = ["panel.csv", "figures/series.pdf", "figures/checks/headline.png", "report.html"]
    for name in lost:
        (run.results / name).unlink()
    done = run.replicate()
    assert not rules_of(done) & (STAGES | CHECKS)
    assert "Restored 4 missing results" in done.stderr and "png was edited" in done.stderr
    for name in lost:
        assert (run.results / name).read_bytes() == (latest_run.results / name).read_bytes()
    assert edited.read_bytes() == b"my own picture"


def test_plain_snakemake_restores_a_file_in_a_folder_and_names_an_edit(run):
    lost, edited = (
        run.results / "published/other_models/both/links.csv",
        run.results / "summary.txt",
    )
    made = lost.read_bytes()
    lost.unlink()
    edited.write_text("mine")
    command = [sys.executable, "-m", "snakemake", "-s", bundle.ROOT / "Snakefile", "-c2"]
    command += ["--config", f"study={run.study_file}", "--until", "save"]
    done = subprocess.run(command, cwd=run.directory, capture_output=True, text=True)
    assert "summary.txt was edited" in done.stderr
    assert (lost.read_bytes(), edited.read_text()) == (made, "mine")


def test_a_copy_whose_results_look_newer_than_its_revised_data_is_not_up_to_date(run):
    (run.directory / "data/raw/oecd_gerd_sdmx.csv").write_bytes(revised_rd())
    assert run.replicate("--", "--until", "panel").returncode == 0
    files = filter(Path.is_file, run.directory.rglob("*"))
    moment = time.time() - 1000
    for path in files:
        os.utime(path, (moment, moment))
    assert run.planned() >= STAGES | CHECKS | {"report"}


def test_results_with_no_checksums_are_made_again(run, latest_run):
    shutil.rmtree(run.directory / "results/.checksums")
    table = "published/links.csv"
    (run.results / table).write_text("edited")
    assert rules_of(run.replicate()) >= STAGES
    assert (run.results / table).read_bytes() == (latest_run.results / table).read_bytes()


def test_a_step_that_failed_is_tried_again(run, edit_code, tmp_path):
    env = {"PYTHONPATH": str(tmp_path / "project/src")}
    (tmp_path / "project/scripts/check.py").write_text("1 / 0")
    for _ in range(2):
        done = run.replicate(env=env)
        assert (done.returncode, "The step check failed" in done.stderr) == (1, True)


def test_a_changed_setting_reruns_only_its_method(investment_run, tmp_path):
    run = investment_run.copy(tmp_path)
    edit_study(run, lambda study: study.update(methods={"pooled": {"trim": 0.2}}))
    done = run.replicate("--", "--dry-run")
    jobs = done.stdout + done.stderr
    assert all(re.search(rf"logs/{rule}\w*_pooled\w*\.log", jobs) for rule in STAGES | CHECKS)
    assert not re.search(r"_published\w*\.log", jobs)
    assert not [rule for rule in DATA if f"rule {rule}:" in jobs]


def test_plain_snakemake_downloads_needs_no_unlock_and_notices_a_new_file(run):
    (run.directory / "data/raw/oecd_gerd_sdmx.csv").write_bytes(revised_rd())
    backdate(run.directory / "data/raw/oecd_gerd_sdmx.csv")
    (run.directory / "data/raw/pwt110.dta").unlink()
    left_by_a_kill = run.directory / ".snakemake/locks/0.output.lock"
    left_by_a_kill.parent.mkdir(exist_ok=True)
    left_by_a_kill.write_text("results/served/panel.csv\n")
    with publishing() as server:
        edit_study(run, lambda study: study["data"].update(sources=sources_at(server)))
        command = [sys.executable, "-m", "snakemake", "-s", bundle.ROOT / "Snakefile", "-c2"]
        command += ["--config", f"study={run.study_file}", "--until", "panel"]
        done = subprocess.run(command, cwd=run.directory, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert server.requests == ["/pwt"]
    series = pd.read_csv(run.results / "series.csv", index_col=["country", "year"])
    assert series["share"]["GBR", 2014] == 3.5


def test_a_country_that_the_sources_lack_gets_one_message(run):
    edit_study(run, lambda study: study["data"]["countries"].append("NZL"))
    done = run.replicate("--cores", "1", "--", "--quiet", "all", "--until", "panel")
    assert done.returncode == 2
    assert "for NZL. Change the study's countries or years" in done.stderr.splitlines()[-1]
