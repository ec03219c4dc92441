"""Archives of a study of a user's own panel. One file, so that the study is built once."""

import json
import re
import shutil
from itertools import permutations

import pandas as pd
import pytest
import yaml
from archives import members, verdicts, with_manifest, zipped
from filelock import FileLock
from in_process import run
from planted import long_frame, planted_panel
from study_runs import StudyRun, write_study

from spillbreak.report.exhibits import RESULT_FILES
from spillbreak.study.environment import environment_digest

pytestmark = pytest.mark.slow

PANEL = planted_panel(n_units=6, n_periods=30, breaks=((12, "spillover"),), density=0.4)[0]
PAIRS = "data/raw/pairs/pairs.csv"
RAW = "data/raw/panel/my panel.csv"
SECOND = "data/raw/panel_2/own z.csv"
SPECIFICATIONS = {
    "No break": {"model": {"breaks": 0}},
    "x & 2": {"panel": {"file": "doubled x.csv", "z": "z"}},
}


@pytest.fixture(scope="module")
def study(tmp_path_factory, request):
    """The built study, with public.zip and private.zip beside it. All workers share it."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if hasattr(request.config, "workerinput") else base) / "own-archive"
    study = StudyRun(folder, "firms")
    with FileLock(f"{folder}.lock"):
        if not folder.exists():
            roles = {"unit": "unit", "time": "time", "y": "y", "x": "x", "z": "own z"}
            panel = {"file": ["my panel.csv", "own z.csv"], "pairs": "pairs.csv", **roles}
            others = {"methods": ["published"], "specifications": SPECIFICATIONS}
            write_study(study.study_file, title="R&D | <b>firms</b>", panel=panel, **others)
            long_frame(PANEL).eval("x = 2 * x").to_csv(folder / "doubled x.csv", index=False)
            long_frame(PANEL).to_csv(folder / "my panel.csv", index=False)
            z = long_frame(PANEL).pivot(index="time", columns="unit", values="z")
            z.to_csv(folder / "own z.csv")
            pairs = pd.DataFrame(permutations(PANEL.units, 2), columns=["source", "receiver"])
            pairs.assign(distance=range(30)).to_csv(folder / "pairs.csv", index=False)
            for name, options in [("public", []), ("private", ["--private"])]:
                done = archive(study, folder / f"{name}.zip", *options)
                assert done.code == 0, done.err
                (folder / f"{name}.txt").write_text(done.out + done.err)
    return study


def archive(study, out, *options):
    return run("archive", study.study_file, "--dir", study.directory, "--out", out, *options)


def test_a_users_data_stay_out_of_a_public_archive_and_the_command_says_so(study):
    files = members(study.directory / "public.zip")
    assert not {RAW, SECOND} & set(files) and "results/firms/panel.csv" not in files
    assert "results/firms/published/links.csv" in files
    assert not [name for name in files if name.endswith("residuals.csv")]
    assert "results/firms/published/residuals.csv" in members(study.directory / "private.zip")
    a_value = f"{PANEL.y[0, 0]:.12f}"[:9].encode()
    assert a_value in members(study.directory / "private.zip")["results/firms/panel.csv"]
    assert not [name for name, content in files.items() if a_value in content]
    assert f"Left out {RAW}" in (study.directory / "public.txt").read_text()
    assert f"`{RAW}`" in files["README.md"].decode().split("are omitted")[1]


def test_the_readme_describes_every_file_of_a_result(study):
    readme = members(study.directory / "private.zip")["README.md"].decode()
    assert not [name for name in RESULT_FILES if f"\n| `{name}` | " not in readme]


def test_each_specification_is_fitted_on_its_own_data_and_deposited(study):
    files, folder = members(study.directory / "private.zip"), "results/firms/specifications"
    assert "data/raw/specifications_1/doubled x.csv" in files
    assert {f"{folder}/no_break/published/{name}" for name in RESULT_FILES} <= set(files)
    table = pd.read_csv(study.results / "tables/specifications.csv").query("term == 'total'")
    totals = table.groupby("specification")["estimate"].agg(list)
    assert totals["x & 2"] == pytest.approx([each / 2 for each in totals["The study"]])
    assert len(totals["No break"]) == 1 < len(totals["The study"])


def test_a_change_to_one_specification_refits_it_alone_and_leaves_nothing_stale(study, tmp_path):
    copy = study.copy(tmp_path / "copy")
    content, before = yaml.safe_load(copy.study_file.read_text()), copy.times()
    content["specifications"]["Two"] = {"model": {"breaks": 2}}
    del content["specifications"]["No break"]
    write_study(copy.study_file, **content)
    assert copy.replicate().returncode == 0
    changed = {path for path, moment in copy.times().items() if moment != before.get(path)}
    steps = {path.stem for path in changed if path.suffix == ".log"}
    assert steps - {"provenance", "changes", "report"} == {
        "specification_two_published",
        "specification_table",
    }
    assert {path.name for path in copy.results.glob("specifications/*")} == {"two", "x___2"}


def test_a_private_copy_has_the_data_and_is_marked(study):
    files = members(study.directory / "private.zip")
    assert files[RAW] == (study.directory / "my panel.csv").read_bytes()
    assert yaml.safe_load(files["study.yaml"])["panel"]["file"] == [RAW, SECOND]
    assert b"do not publish" in files["README.md"]
    assert "Do not publish" in (study.directory / "private.txt").read_text()


def test_no_path_of_this_machine_is_deposited_and_a_title_stays_text(study):
    files = members(study.directory / "private.zip")
    assert not [name for name, content in files.items() if bytes(study.directory) in content]
    assert rb"R&D \| \<b\>firms" in files["README.md"]


def test_the_same_inputs_elsewhere_give_the_same_bytes_and_stray_files_stay_out(study, tmp_path):
    copy = study.copy(tmp_path / "copy")
    for folder in (copy.results, copy.results / "figures/checks"):
        (folder / "my notes.txt").write_text("not a result")
    elsewhere = ["--dir", copy.directory, "--out", tmp_path / "again.zip"]
    assert run("archive", study.study_file, *elsewhere, "--private").code == 0
    assert members(tmp_path / "again.zip") == members(study.directory / "private.zip")
    assert (tmp_path / "again.zip").read_bytes() == (study.directory / "private.zip").read_bytes()


def test_an_edited_result_is_never_deposited_and_a_lost_one_is(study, tmp_path):
    copy, out = study.copy(tmp_path / "copy"), tmp_path / "again.zip"
    effects = copy.results / "published/private_effects.csv"
    effects.write_text(effects.read_text().replace("0", "1"))
    (copy.results / "figures/checks/headline.pdf").unlink()
    done = archive(copy, out, "--private")
    assert done.code == 2 and "results/firms/published/private_effects.csv. Move" in done.err
    assert not out.exists()
    effects.unlink()
    assert archive(copy, out, "--private").code == 0
    assert members(out) == members(study.directory / "private.zip")


def test_results_of_another_environment_are_made_again_before_they_are_deposited(study, tmp_path):
    copy, out = study.copy(tmp_path / "copy"), tmp_path / "again.zip"
    record = copy.directory / "results/.checksums/firms/network_published.json"
    record.write_text(record.read_text().replace(environment_digest(), "another"))
    before = copy.times()
    done = archive(copy, out, "--private")
    assert "built again" in done.err
    assert all(moment != before[path] for path, moment in copy.times().items())
    assert members(out) == members(study.directory / "private.zip")


def test_an_existing_file_is_not_replaced_unasked(study, tmp_path):
    shutil.copy(study.study_file, tmp_path / "taken.zip")
    for out, cure in [("taken.zip", "--overwrite"), ("paper.tar", "ends in .zip")]:
        done = archive(study, tmp_path / out)
        assert done.code == 2 and cure in done.err
    assert (tmp_path / "taken.zip").read_bytes() == study.study_file.read_bytes()


def test_without_the_panel_nothing_is_checkable_and_that_is_no_success(study):
    done = run("verify", study.directory / "public.zip")
    assert done.code == 2 and RAW in done.err and "--mirror" in done.err
    assert {status for status, _ in verdicts(done.out).values()} == {"not checkable"}


@pytest.mark.parametrize("name", [RAW, "results/firms/published/links.csv", "scripts/save.py"])
def test_an_altered_file_fails_its_checksum_and_no_code_runs(study, tmp_path, name):
    files = members(study.directory / "private.zip")
    files[name] = files[name][::-1]
    done = run("verify", zipped(tmp_path / "altered.zip", files), "--dir", tmp_path / "rerun")
    assert done.code == 1 and f"{name} was altered" in done.out
    assert not (tmp_path / "rerun").exists()


def test_the_rerun_catches_an_altered_input_and_result_even_under_new_checksums(
    study, tmp_path, rerun_folder
):
    files = members(study.directory / "public.zip")
    manifest = json.loads(files["manifest.json"])
    # The pairs are altered and put in. The omitted panel comes from a mirror.
    files[PAIRS] = (study.directory / "pairs.csv").read_bytes().replace(b",29", b",290")
    manifest["data"][2]["included"] = True
    effects = "results/firms/published/private_effects.csv"
    estimate = files[effects].split(b"\n")[1].split(b",")[3]
    files[effects] = files[effects].replace(estimate, b"%.10g" % (float(estimate) + 0.25))
    forged = zipped(tmp_path / "forged.zip", with_manifest(files, data=manifest["data"]))

    done = run("verify", forged, "--mirror", study.directory, "--dir", rerun_folder)
    found = verdicts(done.out)
    different = {table for table, (status, _) in found.items() if status == "different"}
    assert done.code == 1, done.err
    assert {"published/private_effects.csv", "tables/regressions_published.csv"} <= different
    assert all(re.search("regression|published/private", table) for table in different)
    assert (
        "by up to 0.25: row 2, column 4 ('estimate')" in found["published/private_effects.csv"][1]
    )
    for name in ("published/links.csv", "specifications/x___2/published/links.csv"):
        assert found[name] == found["tables/specifications.csv"] == ("same", "")
