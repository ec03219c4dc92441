"""The code in the tutorial and the references runs, and the references are complete."""

import inspect
import re
import shlex
from pathlib import Path
from types import SimpleNamespace

import matplotlib
import numpy as np
import pandas as pd
import pytest
import typer
from firms import firms
from in_process import run

import spillbreak as sb
from spillbreak.cli import COMMANDS, build_app
from spillbreak.declaration import fields_of
from spillbreak.estimator.core.model_options import ModelOptions
from spillbreak.estimator.core.settings import Settings
from spillbreak.reading import limits
from spillbreak.reading.options import PanelOptions
from spillbreak.study.load import load_study

pytestmark = pytest.mark.slow

DOCS = Path(__file__).parents[2] / "docs"
OF_READING = ("### The sample", "### Ambiguous files")
OF_FIT = (*OF_READING, "### The panel", "### The model", "### The method's settings")


def page(name):
    return (DOCS / f"{name}.md").read_text(encoding="utf-8")


def blocks(name):
    return re.findall(r"^```(\w+)\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL)


def options_after(*places):
    """The names in the first column of the API's tables, from each place to the next heading."""
    sections = (page("api").split(each)[1].split("\n##")[0] for each in places)
    cells = re.findall(r"^\| (.*?) \|", "".join(sections), re.MULTILINE)
    return set(re.findall(r"`(\w+)`", " ".join(cells)))


def run_pages(*pages):
    """In the current folder. Returns the names that their code defines."""
    matplotlib.use("agg")
    names = {}
    for language, code in (block for name in pages for block in blocks(name)):
        if language == "python":
            exec(code, names)
        elif language == "sh":
            done = run(*shlex.split(code.replace("\\\n", ""))[1:])
            assert done.code == 0, done.err
    return SimpleNamespace(**names)


def sure(table, *columns):
    return set(
        table.query("probability > 0.9")[[*columns, "source", "receiver"]].itertuples(index=False)
    )


@pytest.mark.filterwarnings("ignore::spillbreak.SpillbreakWarning")
def test_the_api_pages_code_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_pages("api")
    assert all(Path(name).is_file() for name in ("probabilities.png", "firms/links.csv"))


@pytest.mark.filterwarnings("ignore::spillbreak.SpillbreakWarning")
def test_the_tutorial_finds_what_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    changed = ("display.precision", "display.max_columns", "display.width")
    with pd.option_context({name: pd.get_option(name) for name in changed}):
        made = run_pages("tutorial", "commands")
    files = ("markets/report.html", "network.pdf", "granger/report.html")
    assert all(Path(name).is_file() for name in files)

    sugar, coffee = ("sugar_world", "sugar_us"), ("coffee_arabica", "coffee_robustas")
    for result in (made.result, made.quota, *made.variants):
        assert len(result.break_dates) == 1
        assert sure(result.links, "regime") == {(0, *sugar), (0, *coffee), (1, *coffee)}
        assert sure(result.changes) == {sugar}
    effects = made.result.links.set_index(["source", "receiver"]).sort_index().effect
    assert [*effects[sugar], *effects[coffee]] == pytest.approx([0.9, 0, 0.85, 0.8], abs=0.06)
    assert (
        "1981-03" <= made.interval[0] <= "1981-10" and "1982-01" <= made.interval[-1] <= "1982-10"
    )
    response = made.lagged.responses(3).query("source == 'sugar_world' and receiver == 'sugar_us'")
    assert list(response["response"]) == pytest.approx([0.9, *[0] * 7], abs=0.1)
    moved = made.dearer - made.usual
    assert moved.pop("sugar_us") == pytest.approx(0.08, abs=0.01) and moved.abs().max() < 0.01
    totals = made.lagged.effects.query("term in ['total', 'total_change']")
    assert list(totals["estimate"]) == pytest.approx([0.4, 0.22, -0.18], abs=0.02)
    assert totals["high"].iloc[-1] < 0
    assert made.quota.break_test().p_value < 0.01
    links = made.placebo.table.query("design == 'fixed date' and statistic == 'links'").iloc[0]
    assert links["mean"] < 1 and links.p_value <= 0.1
    assert made.held_out.table.relative_error.max() < 0.8
    teas = np.log(made.wide[["tea_mombasa", "tea_columbo"]]).diff().dropna()
    assert np.polyfit(*teas.T.to_numpy(), 1)[0] == pytest.approx(0.2, abs=0.05)


def test_each_layouts_example_is_read_as_its_command_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page("input-files")
    for name, content in re.findall(r"^```csv (\S+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        Path(name).write_text(content, encoding="utf-8")
    commands = re.findall(r"^spillbreak fit (.*?)(?: --lags 1)? --out results$", text, re.MULTILINE)
    assert len(commands) == 9
    for words in map(shlex.split, commands):
        done = run("inspect", *words)
        assert done.code == 0, done.err
        for name in (words[words.index(flag) + 1] for flag in ("--y", "--x")):
            assert re.search(rf"^  {name}: [1-4] value", done.out, re.MULTILINE), done.out


def test_the_study_file_in_the_archive_page_loads(tmp_path):
    firms().to_excel(tmp_path / "firms.xlsx")
    (tmp_path / "study.yaml").write_text(dict(blocks("archive"))["yaml"])
    assert load_study(tmp_path / "study.yaml").panel.redistribute


@pytest.mark.parametrize("name", COMMANDS)
def test_the_reference_has_exactly_a_commands_options(name):
    command = typer.main.get_command(build_app()).commands[name]
    offered = {flag for each in command.params for flag in each.opts if flag.startswith("--")}
    section = page("commands").split(f"## `{name}`")[1].split("\n## ")[0]
    linked = options_after(*{"fit": OF_FIT, "inspect": OF_READING}.get(name, ()))
    flags = {f"--{each.replace('_', '-')}" for each in linked - options_after("have no flags")}
    assert flags | set(re.findall(r"`(--[a-z-]+)", section)) == offered


def test_the_api_reference_has_exactly_the_declared_options():
    declared = {*fields_of(PanelOptions), *fields_of(ModelOptions), *fields_of(Settings)}
    assert options_after(*OF_FIT) == declared | {"link_prior", "channels"}


def test_the_api_reference_names_every_argument_and_attribute():
    options = {*inspect.signature(sb.fit).parameters} - {"options"}
    attributes = {name for name in vars(sb.Result) if not name.startswith("_")}
    assert options | attributes <= set(re.findall(r"`(\w+)[`(=]", page("api")))


def test_the_stated_limits_are_the_enforced_ones():
    most = [limits.MAX_UNITS, limits.MAX_PERIODS, limits.MAX_SOURCES, limits.MAX_Z]
    most += [limits.MAX_CHANNELS, limits.MAX_ROWS, limits.MAX_FILE_ROWS]
    stated = re.findall(r"\| ([\d,]+)(?: MB)? \|$", page("input-files"), re.MULTILINE)
    assert stated == [f"{limit:,}" for limit in [*most, limits.MAX_FILE_BYTES // 2**20]]
