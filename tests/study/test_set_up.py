import ast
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
    return {canonicalize_name(each.name): str(each.specifier) for each in requirements}


def test_an_old_python_gets_a_clear_message():
    ast.parse((bundle.ROOT / "run").read_text(), feature_version=(3, 4))
    pretend = (
        "import runpy, sys; sys.version_info = (3, 9); runpy.run_path('run', None, '__main__')"
    )
    command = [sys.executable, "-c", pretend]
    done = subprocess.run(command, cwd=bundle.ROOT, capture_output=True, text=True)
    assert done.returncode == 2
    assert "needs Python 3.11 or later, and this is 3.9" in done.stderr


def test_the_pins_are_exact_and_satisfy_the_project():
    project = tomllib.loads((bundle.ROOT / "pyproject.toml").read_text())["project"]
    running, testing = pins("requirements.txt"), pins("requirements-test.txt")
    assert running.items() <= testing.items()
    assert all(re.fullmatch(r"==[\w.]+", pin) for pin in testing.values())
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    for pinned, lines in ((running, project["dependencies"]), (testing, extras)):
        for wanted in map(Requirement, lines):
            assert pinned[canonicalize_name(wanted.name)][2:] in wanted.specifier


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
