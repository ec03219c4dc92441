"""Archives of the studies of countries."""

import json
import re
from urllib.parse import unquote

import pytest
import yaml
from archives import members, verdicts
from in_process import run
from study_runs import write_study

from spillbreak.archive.citation import software_citation
from spillbreak.release import commit, this_release

pytestmark = pytest.mark.slow

TEMPLATE_SECTIONS = [
    "Overview",
    "Data availability and provenance statements",
    "Statement about rights",
    "License for data",
    "Summary of availability",
    "Details on each data source",
    "Dataset list",
    "Computational requirements",
    "Software requirements",
    "Controlled randomness",
    "Memory, runtime, storage requirements",
    "Description of programs/code",
    "License for code",
    "Instructions to replicators",
    "List of tables and programs",
    "References",
]


def test_an_archive_reproduces_from_its_own_code_with_no_network(
    tmp_path, rerun_folder, monkeypatch
):
    monkeypatch.delenv("SPILLBREAK_MIRROR", raising=False)
    data = {
        "countries": ["CAN", "DEU", "FRA", "GBR", "JPN", "USA"],
        "sources": {"geography": {"use": "countryinfo", "redistribute": False}},
    }
    study = write_study(
        tmp_path / "g6.yaml", extends="investment", data=data, methods=["published"]
    )
    made = run("archive", study, "--dir", tmp_path, "--out", tmp_path / "g6.zip")
    assert made.code == 0, made.err

    done = run("verify", tmp_path / "g6.zip", "--dir", rerun_folder)
    assert done.code == 0, done.out + done.err
    assert done.out.index("will run the code in the archive") < done.out.index("Using the packages")
    log = (rerun_folder / ".snakemake" / "spillbreak.log").read_text()
    assert str(rerun_folder / "src" / "spillbreak") in log
    found = verdicts(done.out)
    assert found["panel.csv"] == found["published/links.csv"] == ("same", "")
    assert "it needs countryinfo.json" in found["tables/regressions_published.csv"][1]
    unchecked = [table for table, (status, _) in found.items() if status != "same"]
    assert all(re.match("tables/regression|changes/|sources.json", table) for table in unchecked)


def test_the_papers_deposit_has_what_a_data_editor_asks_for(paper_run, tmp_path):
    study = paper_run.copy(tmp_path / "paper")
    out = tmp_path / "paper.zip"
    who = ["--author", "An Author", "--contact", "an_author@example.org"]
    done = run("archive", study.study_file, "--dir", study.directory, *who, "--out", out)
    assert done.code == 0, done.err
    files = members(out)
    manifest, readme = json.loads(files["manifest.json"]), files["README.md"].decode()

    assert manifest["format_version"] == 1
    assert set(manifest["files"]) == set(files) - {"manifest.json"}
    assert {"run", "requirements.txt", "LICENSE", "src/spillbreak/api.py"} < set(files)
    assert not [name for name in files if re.search(r"(^|/)\.|__pycache__|\.pkl", name)]

    (fdi,) = [each for each in manifest["data"] if not each["included"]]
    assert fdi["file"] == "data/raw/FDI.RData" and fdi["file"] not in files
    assert sum(name.startswith("data/raw/") for name in files) == 6
    assert fdi["sha256"] in readme and fdi["addresses"][0] in readme
    needs = {
        name[len("results/paper/") :]: each["needs"] for name, each in manifest["results"].items()
    }
    assert needs["published/links.csv"] == ["pwt", "rd", "schooling"]
    assert needs["pooled/links.csv"] == ["geography", "pwt", "rd", "schooling", "trade"]
    assert "fdi" in needs["tables/regressions_published.csv"]

    headings = re.findall(r"^##+ (.*)", readme, re.MULTILINE)
    assert [heading for heading in headings if heading != "Variables"] == TEMPLATE_SECTIONS
    for path in [*(study.results / "figures").rglob("*.pdf"), *study.results.rglob("*.csv")]:
        stem = path.relative_to(study.results).with_suffix("").as_posix()
        program = re.search(rf"^\| `{stem}\..*? \| `(scripts/\w+\.py)`", readme, re.MULTILINE)
        assert program and program[1] in files, stem

    page = files["results/paper/report.html"].decode()
    numbered = re.findall(r"^\| ((?:Table|Figure) S?\d+) \|.*`(\S+)` \| `(\S+)` \|$", readme, re.M)
    shown = re.findall(r"<figcaption><b>(.*?)\.</b>", page)
    assert sorted(number for number, *_ in numbered) == sorted(shown)
    assert ("Figure 2", "figures/heatmap_published.pdf", "scripts/figures.py") in numbered
    assert all(f"results/paper/{file}" in files for _, file, _ in numbered)
    for words in ("arXiv:2501.09517", r"Contact: an\_author@example.org", "legitimate access"):
        assert words in readme
    assert re.search(r"- Edition: March 2023\n- Copied into the study on: \d{4}-", readme)
    assert manifest["spillbreak_commit"] == commit()
    assert this_release() in readme and this_release() in page
    assert files["COMMIT"].decode().strip() == (commit() or "unknown")

    citation = yaml.safe_load(files["CITATION.cff"])
    assert {"cff-version", "message", "title", "authors"} < set(citation)
    assert citation["authors"] == [{"name": "An Author"}]
    assert_valid_crate(files)


def assert_valid_crate(files):
    """The requirements that RO-Crate 1.1 marks as MUST."""
    crate = json.loads(files["ro-crate-metadata.json"])
    entities = {entity["@id"]: entity for entity in crate["@graph"]}
    assert crate["@context"] == "https://w3id.org/ro/crate/1.1/context"
    assert len(entities) == len(crate["@graph"])
    assert entities["ro-crate-metadata.json"]["about"] == {"@id": "./"}
    root = entities["./"]
    assert root["@type"] == "Dataset" and root["name"] and root["description"] and root["license"]
    assert re.fullmatch(r"\d{4}-\d\d-\d\d", root["datePublished"])
    parts = {part["@id"] for part in root["hasPart"]}
    for name, entity in entities.items():
        if "File" in entity["@type"]:
            assert name in parts and (name.startswith("https://") or unquote(name) in files)
    linked = set(re.findall(r'\{"@id": "([^"]*)"\}', json.dumps(crate)))
    assert linked - set(entities) == {"https://w3id.org/ro/crate/1.1"}


def test_the_citation_file_names_the_installed_version():
    import spillbreak

    assert software_citation()["version"] == spillbreak.__version__
