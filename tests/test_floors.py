"""Every dependency states its oldest version, and CI installs exactly those."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

ROOT = Path(__file__).parents[1]


def versions(lines, *operators):
    """Each package's name, with each version that follows one of the operators."""
    requirements = (Requirement(line) for line in lines if not line.startswith("#"))
    return {
        (each.name, Version(clause.version))
        for each in requirements
        for clause in each.specifier
        if clause.operator in operators
    }


@pytest.fixture
def dependencies():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    return project["dependencies"] + project["optional-dependencies"]["slurm"]


def test_each_dependency_has_a_floor_and_no_platforms_pin_is_below_it(dependencies):
    floors = dict(versions(dependencies, ">=", "=="))
    assert floors.keys() == {Requirement(line).name for line in dependencies}
    pins = versions((ROOT / "requirements-test.txt").read_text().splitlines(), "==")
    for name, floor in floors.items():
        assert min(version for pinned, version in pins if pinned == name) >= floor, name


def test_ci_pins_each_dependency_to_its_floor(dependencies):
    printed = subprocess.check_output([sys.executable, ROOT / ".ci/floors"], text=True)
    assert versions(printed.splitlines(), "==") == versions(dependencies, ">=", "==")
