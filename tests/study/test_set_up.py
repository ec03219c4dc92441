import os
import re
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from spillbreak import bundle


def pins(name):
    lines = (bundle.ROOT / name).read_text().splitlines()
    requirements = [Requirement(line) for line in lines if not line.startswith("#")]
    here = [each for each in requirements if not each.marker or each.marker.evaluate()]
    return {canonicalize_name(each.name): str(each.specifier) for each in here}


def test_the_pins_are_exact_and_satisfy_the_project():
    project = tomllib.loads((bundle.ROOT / "pyproject.toml").read_text())["project"]
    running, testing = pins("requirements.txt"), pins("requirements-test.txt")
    assert running.items() <= testing.items()
    assert all(re.fullmatch(r"==[\w.]+", pin) for pin in testing.values())
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    for pinned, lines in ((running, project["dependencies"]), (testing, extras)):
        for wanted in map(Requirement, lines):
            if not wanted.marker or wanted.marker.evaluate():
                assert pinned[canonicalize_name(wanted.name)][2:] in wanted.specifier


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14", "3.15"])
@pytest.mark.parametrize(
    ("system", "machine"),
    [("linux", "x86_64"), ("darwin", "x86_64"), ("darwin", "arm64"), ("win32", "AMD64")],
)
def test_each_platform_has_one_exact_pin_for_each_dependency(python, system, machine):
    platform = {"python_version": python, "python_full_version": f"{python}.0"}
    platform |= {"sys_platform": system, "platform_machine": machine}
    project = tomllib.loads((bundle.ROOT / "pyproject.toml").read_text())["project"]
    lines = (bundle.ROOT / "requirements.txt").read_text().splitlines()[2:]
    pinned, wanted = (
        [
            each
            for each in map(Requirement, listed)
            if not each.marker or each.marker.evaluate(platform)
        ]
        for listed in (lines, project["dependencies"])
    )
    for needed in wanted:
        (pin,) = [str(each.specifier) for each in pinned if each.name == needed.name]
        assert pin.startswith("==") and pin[2:] in needed.specifier


def test_conda_installs_the_same_pins():
    environment = yaml.safe_load((bundle.ROOT / "environment.yml").read_text())
    assert environment["dependencies"][-1]["pip"][0] == "--requirement requirements.txt"


def test_help_loads_no_heavy_library():
    heavy = "{'pandas', 'numba', 'snakemake', 'matplotlib', 'scipy'} & set(sys.modules)"
    code = f"import sys; from spillbreak.cli import build_app; build_app(); print({heavy})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "outcome"), [([], "1 skipped"), (["--require-data"], "1 error")]
)
def test_a_test_without_its_real_files_skips_unless_they_are_required(options, outcome):
    test = "tests/study/test_paper.py::test_every_filled_cell_is_recorded"
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", test, *options]
    env = os.environ | {"SPILLBREAK_MIRROR": ""}
    done = subprocess.run(command, cwd=bundle.ROOT, env=env, capture_output=True, text=True)
    assert outcome in done.stdout
    assert bool(done.returncode) == bool(options)
