"""Windows and Slurm, as far as Snakemake's plans and our source can show."""

import ast
import errno
import os
import re
from pathlib import PureWindowsPath

import pytest
import yaml
from in_process import run
from study_runs import spillbreak, write_study

from spillbreak.bundle import PACKAGE, ROOT

PROFILE = ROOT / "workflow/profiles/slurm"
OURS = tuple(map(str, [PACKAGE, ROOT / "workflow", ROOT / "Snakefile"]))
AS_ON_WINDOWS = f"""
import pathlib, sys
as_text = pathlib.PurePath.__str__
def as_on_windows(path):
    ours = sys._getframe(1).f_code.co_filename.startswith({OURS!a})
    if ours and isinstance(path, pathlib.Path) and not path.is_absolute():
        return as_text(path).replace("/", chr(92))
    return as_text(path)
pathlib.PurePath.__str__ = as_on_windows
"""
"""Gives backslashes to a relative path that our code makes into text. Files open as usual."""
SOURCE = [*PACKAGE.rglob("*.py"), *ROOT.glob("scripts/*.py")]


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    """Snakemake's list of every kind of job, for Slurm and with Windows' paths."""
    pytest.importorskip("snakemake_executor_plugin_slurm")
    folder = tmp_path_factory.mktemp("plans")
    rows = [
        f"{u},{t},{(u + 2) * t**2 % 17},{(u + 3) * t**3 % 19}" for u in range(3) for t in range(30)
    ]
    (folder / "panel.csv").write_text("\n".join(["unit,time,y,x", *rows]))
    pairs = [f"{a},{b},{a + 2 * b + 1}" for a in range(3) for b in range(3) if a != b]
    (folder / "pairs.csv").write_text("\n".join(["source,receiver,weight", *pairs]))
    own = {name: name for name in ("unit", "time", "y", "x")} | {"file": "panel.csv"}
    own |= dict.fromkeys(("pairs", "link_prior", "channels"), "pairs.csv")
    write_study(folder / "own.yaml", panel=own, specifications={"a/b: <c>?": None})
    (folder / "sitecustomize.py").write_text(AS_ON_WINDOWS)
    paths = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    said = ""
    for command in ("replicate paper", "replicate own.yaml", "simulate --reps 1"):
        arguments = [*command.split(), "--", "--dry-run", "--profile", PROFILE]
        done = spillbreak(*arguments, cwd=folder, env={"PYTHONPATH": paths})
        assert done.returncode == 0, done.stdout + done.stderr
        said += done.stdout
    return said


@pytest.mark.slow
def test_the_slurm_profile_names_exactly_the_rules_that_go_to_a_node(plans):
    text = "".join(path.read_text("utf-8") for path in ROOT.glob("workflow/rules/*.smk"))
    planned = set(re.findall(r"^(?:local)?rule (\w+):\n(?: .*\n)*? +log: ", plans, re.M))
    declared = re.findall(r"^ *rule (\w+):\n(?: .*\n)*? +log:$", text, re.M)
    assert "simulate_case" in declared and planned >= set(declared)  # The plans lack no rule.
    local = " ".join(re.findall(r"^localrules:\n((?: .*\n)+)", text, re.M))
    sent = planned - set(re.findall(r"\w+", local))
    profile = yaml.safe_load((PROFILE / "config.yaml").read_text("utf-8"))
    assert set(profile["set-resources"]) == sent


@pytest.mark.slow
def test_every_jobs_paths_match_and_can_be_made_on_windows(plans):
    listed = re.findall(r"^ +(?:input|output|log): (.*)", plans, re.M)
    paths = {path for line in listed for path in line.split(", ")}
    assert "results/simulations/chunks/seed-2027/paper/published/0-1.npz" in paths
    assert not [path for path in paths if re.search(r'[\\<>:"|?*]|[. ](/|$)', path)]
    assert len(set(map(PureWindowsPath, paths))) == len(paths)  # Windows ignores case.


def uses_the_systems_encoding(call):
    name = getattr(call.func, "attr", getattr(call.func, "id", ""))
    keys = {each.arg for each in call.keywords}
    if "encoding" in keys:
        return False
    if name == "open":
        is_bare, texts = isinstance(call.func, ast.Name), map(ast.unparse, call.args)
        modes = [each for each in texts if re.fullmatch(r"'[rwaxb+]+'", each)]
        of_a_path = is_bare or len(call.args) == len(modes)
        return of_a_path and "b" not in "".join(modes)
    if name == "write_text":  # That of `files` is a function, and writes UTF-8 and "\n".
        return isinstance(call.func, ast.Attribute)
    is_process = ast.unparse(call.func).startswith("subprocess.")
    return (name == "read_text" and not call.args) or (is_process and "text" in keys)


def test_no_text_is_read_or_written_in_the_systems_encoding():
    places = [
        f"{path.name}:{node.lineno}"
        for path in SOURCE
        if re.search(r"open\(|_text\(|text=", text := path.read_text("utf-8"))
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call) and uses_the_systems_encoding(node)
    ]
    assert not places


def test_on_windows_a_file_that_cannot_be_replaced_may_be_open(monkeypatch):
    def fail(*arguments, **options):
        monkeypatch.setattr("sys.platform", "win32")
        raise PermissionError(errno.EACCES, "Access is denied", "out/.partial-0123abcd-links.csv")

    monkeypatch.setattr("spillbreak.study.replicate.replicate", fail)
    done = run("replicate", "paper")
    assert done.code == 2
    assert "out/links.csv: Access is denied. Close any program that has it open" in done.err
