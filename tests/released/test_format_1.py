"""Files that commit 4baef4c wrote for a planted panel still open, whole. Never rewrite them."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import yaml
from in_process import run

import spillbreak as sb
from spillbreak.archive.manifest import parse_manifest
from spillbreak.simulation.plan import load_plan
from spillbreak.study.load import load_study
from spillbreak.study.updates.cells import StoredData
from spillbreak.study.updates.history import remember
from spillbreak.study.updates.snapshot import Snapshot

STORED = Path(__file__).parent / "format_1"
ROLES = {"unit": "unit", "time": "time", "y": "y", "x": "x", "z": "z"}


def stored(name):
    return (json.loads if name.endswith(".json") else yaml.safe_load)((STORED / name).read_bytes())


def assert_kept(old, new):
    """A later release may add keys, and nothing else."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_kept(value, new[key])
    elif isinstance(old, list):
        for pair in zip(old, new, strict=True):
            assert_kept(*pair)
    else:
        assert new == old


@pytest.fixture
def fitted(tmp_path):
    return shutil.copytree(STORED / "fitted", tmp_path / "fitted")


def test_a_study_file():
    old = stored("study.yaml")
    old["panel"]["file"] = str((STORED / "panel.csv").resolve())
    assert_kept(old, load_study(STORED / "study.yaml").model_dump(mode="json"))


def test_a_simulation_plan():
    plan = load_plan(STORED / "simulations.yaml")
    assert_kept(stored("simulations.yaml"), plan.model_dump(mode="json"))


def test_an_archives_manifest():
    manifest = parse_manifest((STORED / "manifest.json").read_bytes())
    assert_kept(stored("manifest.json"), manifest.model_dump(mode="json"))


def test_a_studys_history_gives_the_last_edition(tmp_path):
    history = Path(shutil.copy(STORED / "snapshots.json", tmp_path))
    old = stored("snapshots.json")["snapshots"][-1]
    shorter = StoredData(**old["data"] | {"cells": old["data"]["cells"][:-1]})
    revised = Snapshot(**old | {"data": shorter, "files": {"panel": "another checksum"}})
    previous = remember(history, revised)
    assert_kept(old, vars(previous) | {"data": vars(previous.data)})


def test_a_saved_result_is_recognised_and_the_next_has_its_keys_and_columns(fitted):
    sb.fit(pd.read_csv(STORED / "panel.csv"), **ROLES, seed=1).save(fitted)
    summary = json.loads((fitted / "summary.json").read_bytes())
    assert summary["settings"]["seed"] == 1
    assert stored("fitted/summary.json").keys() <= summary.keys()
    for table in (STORED / "fitted").glob("*.csv"):
        assert set(pd.read_csv(table)) <= set(pd.read_csv(fitted / table.name))


@pytest.mark.slow
def test_the_fit_command_knows_its_own_files(fitted):
    roles = [part for role, column in ROLES.items() for part in (f"--{role}", column)]
    done = run("fit", STORED / "panel.csv", *roles, "--out", fitted)
    assert done.code == 0, done.err
