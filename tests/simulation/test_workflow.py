"""`spillbreak simulate` itself, with a few replications."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

import pandas as pd
import pytest

from spillbreak.bundle import ROOT

pytestmark = pytest.mark.slow

PAPER = ["--suite", "paper", "--method", "published"]
PROFILES = ROOT / "workflow/profiles"


def simulate(folder, *options, within=()):
    command = [*within, sys.executable, "-m", "spillbreak", "simulate", "--dir", folder, *options]
    return subprocess.run(command, capture_output=True, text=True, timeout=600)


def succeed(folder, *options, within=()):
    run = simulate(folder, *options, within=within)
    assert run.returncode == 0, run.stderr
    return run


def tables(folder):
    results = folder / "results/simulations"
    files = [*results.glob("*.csv"), results / "summary.md", *results.glob("tables/*")]
    return {path.name: path.read_bytes() for path in files}


def chunks(folder):
    found = (folder / "results/simulations/chunks").rglob("*.npz")
    return {"/".join(path.parts[-3:]): path.stat().st_mtime_ns for path in found}


def one_at_a_time(folder):
    (folder / "mine.yaml").write_text("chunk_size: 1")
    return ["--config", folder / "mine.yaml"]


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    """Three replications of the paper's designs, in one chunk on one core."""
    folder = tmp_path_factory.mktemp("local")
    succeed(folder, *PAPER, "--reps", "3", "--cores", "1")
    return folder


def test_a_few_replications_come_near_the_papers_network_tables(local):
    cells = pd.read_csv(local / "results/simulations/monte_carlo.csv")
    paper = pd.read_csv(ROOT / "config/published/monte_carlo.csv")
    both = paper.merge(cells, on=list(paper.columns.drop("value")), suffixes=("_paper", ""))
    assert len(both) == len(paper)
    assert set(both.reps) == {3}
    network = both.query("table == 'network' and break_in != 'private'")
    assert (network.value - network.value_paper).abs().mean() < 0.05


def test_growing_a_study_keeps_its_chunks_and_gives_the_same_tables(local, tmp_path):
    options = [*one_at_a_time(tmp_path), "--method", "published", "--cores", "2"]
    suites = ["--suite", "paper", "--suite", "inference"]
    succeed(tmp_path, *options, *suites, "--reps", "2", "--", "--until", "simulate_chunk")
    # What a stopped run leaves: a later chunk done, and an earlier one not.
    (tmp_path / "results/simulations/chunks/seed-2027/paper/published/0-1.npz").unlink()
    before = chunks(tmp_path)

    resumed = succeed(tmp_path, *options, "--suite", "paper", "--reps", "3")
    assert resumed.stderr.count("simulate_chunk") == 2
    after = chunks(tmp_path)
    assert before.items() <= after.items()
    assert after.keys() - before.keys() == {"paper/published/0-1.npz", "paper/published/2-3.npz"}
    assert tables(tmp_path) == tables(local)
    assert not succeed(tmp_path, *options, "--suite", "paper", "--reps", "3").stderr


def test_with_no_source_the_report_says_what_is_left_out(tmp_path):
    run = succeed(tmp_path, "--suite", "real_noise", "--reps", "1", "--mirror", tmp_path)
    assert run.stderr.count("Going on without") == 6
    assert "That leaves out malaysia" in run.stderr
    assert "Put FXRatesCHF.rda in data/raw" in tables(tmp_path)["summary.md"].decode()


def test_a_new_source_file_reruns_only_its_own_cases(tmp_path, mirror, series):
    own, work = tmp_path / "mirror", tmp_path / "work"
    own.mkdir()
    shutil.copyfile(mirror / "trials/HousePricesUS.rda", own / "HousePricesUS.rda")
    world = pd.read_csv(mirror / "updates/pwt110.csv.bz2")
    world = world[["countrycode", "year", "rgdpna", "rtfpna", "hc"]]
    world.to_csv(own / "pwt110.csv", index=False)
    options = ["--suite", "real_noise", "--method", "published", "--reps", "1", "--mirror", own]
    succeed(work, *options)
    before = chunks(work)
    assert len(before) == 2

    world.query("year < 2022").to_csv(work / "data/raw/pwt110.csv", index=False)
    succeed(work, *options)
    assert dict(chunks(work).items() - before.items()).keys() == {
        "published/tiny_economies/0-1.npz"
    }
    cases = pd.read_csv(work / "results/simulations/cases.csv")
    assert set(cases.case) == {"house_price_placebo", "tiny_economies"}


def test_a_mistake_gets_one_message_and_writes_nothing(tmp_path):
    run = simulate(tmp_path, "--method", "poled")
    assert run.returncode == 2
    assert run.stderr == "Error: There is no method 'poled'. Did you mean 'pooled'?\n"
    assert not list(tmp_path.iterdir())


def test_slurm_gives_the_tables_of_a_local_run(local, tmp_path):
    path = f"{os.environ['PATH']}{os.pathsep}/usr/sbin"
    for program in ("munged", "slurmctld", "slurmd", "sbatch"):
        if not shutil.which(program, path=path):
            pytest.skip(f"Slurm is not installed: {program} is missing")
    if not find_spec("snakemake_executor_plugin_slurm"):
        pytest.skip("the slurm extra is not installed")
    (tmp_path / "mine.yaml").write_text("chunk_size: 2")
    run = succeed(
        tmp_path,
        *(*PAPER, "--reps", "3", "--config", tmp_path / "mine.yaml"),
        *("--", "--profile", PROFILES / "slurm", "--slurm-no-account"),
        *("--slurm-status-command=squeue", "--slurm-init-seconds-before-status-checks=2"),
        "--seconds-between-status-checks=2",
        within=["bash", PROFILES / "with-local-slurm"],
    )
    assert run.stderr.count("has been submitted with SLURM jobid") == 3
    assert tables(tmp_path) == tables(local)
