"""The code in the tutorial and the references runs, and the references are complete."""

import inspect
import re
import shlex
from pathlib import Path

import matplotlib
import pytest
import typer
from firms import firms
from in_process import run

import spillbreak as sb
from spillbreak.cli import COMMANDS, build_app
from spillbreak.estimator.core.settings import Settings
from spillbreak.reading import limits
from spillbreak.study.load import load_study

pytestmark = pytest.mark.slow

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / f"{name}.md").read_text(encoding="utf-8")


def blocks(name):
    return re.findall(r"^```(\w+)\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL)


@pytest.mark.filterwarnings("ignore::spillbreak.SpillbreakWarning")
@pytest.mark.parametrize(
    ("pages", "made"),
    [
        (["tutorial", "commands"], ["growth/report.html", "network.pdf", "two_x/report.html"]),
        (["api"], ["probabilities.png", "firms/links.csv"]),
    ],
    ids=["tutorial and commands", "api"],
)
def test_the_code_runs(tmp_path, monkeypatch, pages, made):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    names = {}
    for language, code in (block for name in pages for block in blocks(name)):
        if language == "python":
            exec(code, names)
        elif language == "sh":
            done = run(*shlex.split(code.replace("\\\n", ""))[1:])
            assert done.code == 0, done.err
    assert all((tmp_path / name).is_file() for name in made)


def test_the_study_file_in_the_archive_page_loads(tmp_path):
    firms().to_excel(tmp_path / "firms.xlsx")
    (tmp_path / "study.yaml").write_text(dict(blocks("archive"))["yaml"])
    assert load_study(tmp_path / "study.yaml").panel.redistribute


@pytest.mark.parametrize("name", COMMANDS)
def test_the_reference_has_exactly_a_commands_options(name):
    command = typer.main.get_command(build_app()).commands[name]
    offered = {flag for each in command.params for flag in each.opts if flag.startswith("--")}
    section = page("commands").split(f"## `{name}`")[1].split("\n## ")[0]
    assert set(re.findall(r"^\| (.*?) \|", section, re.MULTILINE)) > {"Option"}
    assert set(re.findall(r"`(--[a-z-]+)", section)) == offered


def test_the_api_reference_names_every_option_and_attribute():
    options = {*inspect.signature(sb.fit).parameters, *Settings.model_fields} - {"options"}
    attributes = {name for name in vars(sb.Result) if not name.startswith("_")}
    assert options | attributes <= set(re.findall(r"`(\w+)[`(]", page("api")))


def test_the_stated_limits_are_the_enforced_ones():
    most = [limits.MAX_UNITS, limits.MAX_PERIODS, limits.MAX_SOURCES, limits.MAX_Z, limits.MAX_ROWS]
    stated = re.findall(r"\| ([\d,]+)(?: MB)? \|$", page("input-files"), re.MULTILINE)
    assert stated == [f"{limit:,}" for limit in [*most, limits.MAX_FILE_BYTES // 2**20]]
