"""YAML and JSON that nest too deep, or that repeat themselves without end, get one message."""

import json

import pytest
from archives import with_manifest, zipped
from in_process import run

from spillbreak.archive.compare import compare_tables
from spillbreak.cli.out_folder import RECORD, OutFolder
from spillbreak.documents import DEEPEST, parse_json, parse_yaml
from spillbreak.errors import InputError
from spillbreak.result.files import save_result
from spillbreak.sources.manifest import bundled_sources
from spillbreak.sources.read import read_source
from spillbreak.sources.sample import UnusableFileError
from spillbreak.sources.store import Store
from spillbreak.study.ledger import Ledger
from spillbreak.study.updates.history import remember


def nested(depth):
    return "[" * depth + "]" * depth


def chained(link, length):
    """Anchors, each of which holds `link` with the one before it in place of @."""
    anchors = [f"&a{at + 1} " + link.replace("@", f"*a{at}") for at in range(length)]
    return f"title: [&a0 {{k: v}}, {', '.join(anchors)}]"


BOTTOMLESS = nested(100_000)
DEEP, REPEATS = "nested more than 50 deep", "repeat more than 100,000 characters"
YAML = {
    "too deep to parse": (f"title: {BOTTOMLESS}", DEEP),
    "too deep to validate": ("model: {groups: " + "{a: " * 280 + "1" + "}" * 281, DEEP),
    "indented": ("".join(" " * at + "a:\n" for at in range(60)), DEEP),
    "deep by aliases": (chained("[@]", 1100), DEEP),
    "inside itself": ("panel: {file: &a [*a]}", DEEP),
    "aliases of aliases": (chained("[@, @, @, @, @, @, @, @, @]", 12), REPEATS),
    "merges of merges": (chained("{<<: [@, @, @, @, @, @, @, @, @]}", 12), REPEATS),
    "a long text many times": (f"title: [&a {'x' * 5000}{', *a' * 500}]", REPEATS),
    "a key of aliases": (chained("[@, @]", 30) + "\n? *a30\n: 1", REPEATS),
    "no such date": ("title: 2020-13-01", "month must be in 1..12"),
    "no such truth": ("title: !!bool perhaps", "a value cannot be read"),
}
MANIFEST = {"spillbreak_version": "0.2.0", "study": "s", "title": "", "private": False}
MANIFEST |= {"format_version": 1, "data": [], "results": {}, "withheld": []}


def assert_refused(done, *words):
    (message,) = done.err.splitlines()
    assert done.code == 2 and all(str(each) in message for each in words)


@pytest.mark.parametrize("kind", YAML)
@pytest.mark.parametrize(
    "command", [["replicate"], ["simulate", "--config"]], ids=["study", "plan"]
)
def test_a_study_or_a_plan_gets_one_message(tmp_path, command, kind):
    text, words = YAML[kind]
    (path := tmp_path / "mine.yaml").write_text(text)
    assert_refused(run(*command, path, "--dir", tmp_path), path, words)


def test_the_file_at_fault_is_named_among_those_that_a_study_extends(tmp_path):
    for at in range(60):
        (tmp_path / f"{at}.yaml").write_text(f"extends: {at + 1}.yaml")
    (tmp_path / "60.yaml").write_text(f"title: {nested(60)}")
    assert_refused(run("replicate", tmp_path / "58.yaml"), "60.yaml: Its lists")
    assert_refused(run("replicate", tmp_path / "1.yaml"), "1.yaml extends over 50 files")


@pytest.mark.parametrize("parse", [parse_json, parse_yaml])
def test_the_limit_is_the_stated_one(parse):
    assert parse(nested(DEEPEST)) == json.loads(nested(50))
    with pytest.raises(ValueError, match=DEEP):
        parse(nested(51))


def test_ordinary_aliases_and_long_files_are_read():
    assert parse_yaml("a: &a {k: 1}\nb: {<<: *a, j: 2}")["b"] == {"k": 1, "j": 2}
    assert parse_yaml("x" * 150_000) == "x" * 150_000


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"manifest.json": BOTTOMLESS}, "manifest.json is damaged"),
        ({"study.yaml": f"title: {nested(300)}".encode()}, DEEP),
        ({"a/" * 2000 + "a": b""}, "more than 50 folders deep"),
    ],
    ids=["manifest", "study", "folders"],
)
def test_an_archive_gets_one_message(tmp_path, files, words):
    if "manifest.json" not in files:
        files = with_manifest({"manifest.json": json.dumps(MANIFEST)} | files)
    assert_refused(run("verify", zipped(tmp_path / "a.zip", files), "--yes"), words)


def test_a_deep_table_in_an_archive_is_different(tmp_path):
    (old := tmp_path / "old.json").write_text(BOTTOMLESS)
    (new := tmp_path / "new.json").write_text("[1]")
    assert "line 1 is '[[[" in compare_tables(old, new)


@pytest.mark.parametrize(
    "text",
    [BOTTOMLESS, json.dumps({"job": {"environment": "", "inputs": [], "files": 1, "folders": []}})],
    ids=["deep", "misshapen"],
)
def test_a_damaged_record_of_the_ledger_is_left_out(tmp_path, text):
    ledger = Ledger(tmp_path, "s")
    ledger.folder.mkdir(parents=True)
    (ledger.folder / "job.json").write_text(text)
    assert ledger.audit().records == {}


def test_a_deep_record_vouches_for_no_file(tmp_path):
    (tmp_path / "data/raw").mkdir(parents=True)
    for name in (RECORD, "summary.json", "data/raw/pwt110.dta.origin.json"):
        (tmp_path / name).write_text(BOTTOMLESS)
    assert Store(tmp_path).editions(bundled_sources()["pwt110"]) == []
    with pytest.raises(InputError, match="add --overwrite"):
        OutFolder(tmp_path).check(["summary.json"])
    with pytest.raises(InputError, match="overwrite=True"):
        save_result(None, [], [], tmp_path, overwrite=False)


def test_a_deep_history_or_source_is_called_damaged(tmp_path):
    (path := tmp_path / "deep.json").write_text(BOTTOMLESS)
    with pytest.raises(InputError, match=rf"deep\.json is damaged .*{DEEP}\)\. Delete it"):
        remember(path, None)
    with pytest.raises(UnusableFileError, match=DEEP):
        read_source("countryinfo", path, None)
