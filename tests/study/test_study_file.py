import re
from dataclasses import replace
from pathlib import Path

import pytest
import yaml
from firms import firms
from planted import planted_panel

from spillbreak import bundle
from spillbreak.cli import main
from spillbreak.declaration import fields_of
from spillbreak.estimator.core.model_options import ModelOptions
from spillbreak.reading.options import PanelOptions
from spillbreak.sources.construction import Construction
from spillbreak.sources.manifest import Source, bundled_sources
from spillbreak.study.load import load_study
from spillbreak.study.model import Study
from spillbreak.study.models import StudyModels
from spillbreak.study.own_files import path_from
from spillbreak.study.sections.country_data import CountryData, Sources
from spillbreak.study.sections.own_panel import OwnPanel
from spillbreak.study.sections.stated_model import StatedModel

REFERENCE = (bundle.ROOT / "docs/study-file.md").read_text(encoding="utf-8")
OWN = "panel: {file: a.csv, unit: u, time: t, y: y, x: x}\n"


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "mine.yaml").write_bytes(text.encode(encoding))
        return load_study(tmp_path / "mine.yaml")

    return load


MISTAKES = {
    "extends: paper\nmethod: [pooled]": "no key `method`. Did you mean `methods`?",
    "extend: paper": "Did you mean `extends`?",
    "extends: papr": "Did you mean 'paper'?",
    "extends: mine.yaml": "extends itself",
    "extends: paper\ndata: {contries: [USA]}": "`data.contries`. Did you mean `countries`?",
    "extends: paper\nmethods: {published: {penalti: 2}}": "Did you mean `penalty`?",
    "extends: paper\nmethods: {published: {penalty: 0}}": "penalty` cannot be 0",
    "extends: paper\nmethods: [lasso]": "no method 'lasso'",
    "extends: paper\nmethods: [pooled]": "checked with the method `published`",
    "extends: paper\nclaims: paper\nmodel: {breaks: 2}": "add `claims: null`",
    "extends: paper\nmodel: {breaks: -1}": "`model.breaks` cannot be -1. Give 'auto' or a whole",
    "extends: paper\nmethods: {pooled: {factors: few}}": "`methods.pooled.factors` cannot be 'few'",
    "extends: paper\nmethods: {published: {factors: 1}}": "needs the method 'pooled'",
    "extends: paper\nmodel: {groups: 0}": "`model.groups` cannot be 0. Give 'auto' or a number",
    "extends: paper\nmodel: {groups: 25}": "more than the number of countries",
    "extends: paper\nmodel: {groups: atuo}": "no column of groups. Did you mean 'auto'?",
    "extends: paper\nmodel: {groups: [a, b]}": "a column's name, or `unit: group` lines",
    "extends: paper\nmodel: {groups: {USA: a, FRA: b}}": "gives no group to AUS",
    "extends: paper\nmodel: {groups: {USAA: a}}": "Did you mean 'USA'?",
    "extends: paper\nrobustness: {readings: {trimm: [0.1]}}": "Did you mean `trim`?",
    "extends: paper\nrobustness: {data: {mesure: [stock]}}": "Did you mean `measure`?",
    "extends: paper\nrobustness: {data: {measure: [level]}}": "'flow' or 'stock'",
    "extends: paper\ndata: {countries: [USA, NO]}": "cannot be False",
    "extends: paper\ndata: {countries: [USA, de]}": "three-letter ISO codes",
    "extends: paper\ndata: {countries: [USA, USA]}": "USA more than once",
    "extends: paper\ndata: {countries: USA}": "should be a list",
    "extends: paper\ndata: {last_year: 1970}": "after first_year",
    "extends: paper\ndata: {sources: {rd: oecd}}": "no source 'oecd'",
    "extends: paper\ndata: {sources: {rd: pwt110}}": "rd needs a source read as oecd_rd",
    "extends: paper\ndata: {sources: {rd: null}}": "needs an entry rd",
    "extends: paper\ndata: {sources: {rd: {use: oecd_rd, file: ../x}}}": "with no folder",
    "extends: paper\nname: ../up": "with no folder",
    "extends: paper\nname: simulations": "is taken",
    "extends: paper\ntitle: a\ntitle: b": "line 3 is not valid YAML: the key 'title' appears twice",
    "extends: paper\ndata:\n\tx: rd": "Indent with spaces",
    "format_version: 2\nnew_key: 1": "Install a newer spillbreak",
    "title: nothing": "needs either `panel`",
    "firm,year\na,1": "use `spillbreak fit`",
    "": "not a study file",
    "panel:\n  time_format: %Y": "Put quotes around a value that starts with %, as in '%Y'",
    "title: *star": "Put quotes around a value that starts with *",
    OWN.replace("unit", "unitt"): "`panel.unitt`. Did you mean `unit`?",
    OWN.replace("y: y, ", ""): "`panel.y` is missing",
    OWN + "model: {groups: 2}": "need a `panel.z`",
    OWN + "model: {groups: region}": "need a `panel.z`",
    OWN + "claims: paper": "need `data`",
    OWN.replace("}", ", unbalanced: true}") + "methods: [published]": "Set `methods: [pooled]`",
    OWN.replace("}", ", lags: [-1]}"): "`panel.lags` cannot be [-1]. A lag is a whole number",
    OWN.replace("}", ", sources: [SE, NO]}"): "with quotes around one such as 'NO'",
    OWN + "model: {breaks: 2, break_dates: 2009}": "Set `breaks: auto`",
    "extends: paper\nclaims: paper\nmodel: {break_dates: 2009}": "add `claims: null`",
    "extends: paper\ndata: {link_prior: [km]}": "'distance', 'border', 'language' or 'trade'",
    OWN: "There is no file",
}


@pytest.mark.parametrize("text", MISTAKES)
def test_a_mistake_gets_one_message_before_any_job(tmp_path, capsys, text):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(SystemExit) as stopped:
        main(["replicate", str(tmp_path / "mine.yaml"), "--dir", str(tmp_path)])
    (message,) = capsys.readouterr().err.splitlines()
    assert stopped.value.code == 2
    assert MISTAKES[text] in message
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(load, encoding):
    assert load("extends: paper\r\ntitle: Côte\r\n", encoding).title == "Côte"


def test_a_file_in_a_code_page_is_read_with_a_warning(load, capsys):
    assert load("extends: paper\r\ntitle: Côte\r\n", "cp1252").title == "Côte"
    assert "mine.yaml was read as cp1252" in capsys.readouterr().err


def test_an_overlay_changes_only_what_it_names(load):
    study, paper = load("extends: paper\nmethods: {published: {penalty: 2}}"), load_study("paper")
    assert study.methods["published"] == paper.methods["published"].model_copy(
        update={"penalty": 2}
    )
    assert (study.name, study.data, study.claims) == ("mine", paper.data, "paper")


def test_a_method_named_with_nothing_after_it_is_run(load):
    assert list(load(OWN + "methods:\n  pooled:\n").methods) == ["pooled"]


def test_a_list_of_methods_keeps_their_inherited_settings(load):
    study = load("extends: paper\nmethods: [published]")
    assert study.methods == {"published": load_study("paper").methods["published"]}


def test_another_sample_is_not_scored_as_the_paper(load):
    study = load("extends: paper\ndata: {first_year: 1990}")
    assert (study.claims, study.departures, study.title) == (None, (), "mine")


def test_another_model_is_not_scored_as_the_paper(load):
    assert load("extends: paper\nmodel: {breaks: auto}").claims is None
    assert load("extends: paper\nmodel: {breaks: 4}").model.breaks == 4


def test_a_renamed_file_is_not_swapped_for_the_bundled_one(load):
    study = load("extends: latest\ndata: {sources: {rd: {use: oecd_rd, file: mine.csv}}}")
    assert study.data.sources.rd.other_names == ()


def test_the_papers_study_lists_every_reading_and_pins_every_source():
    paper = load_study("paper")
    written = (bundle.ROOT / "config/studies/paper.yaml").read_text(encoding="utf-8")
    assert all(f"    {choice}:" in written for choice, _ in paper.robustness.readings)
    assert all(source.sha256 for source in paper.data.sources.by_role().values())


def test_the_reference_names_every_key_and_source():
    in_the_api = {*fields_of(PanelOptions), *fields_of(ModelOptions), "link_prior", "channels"}
    keys = {*OwnPanel.model_fields, *StatedModel.model_fields} - in_the_api
    for model in (Study, CountryData, Sources, Source, Construction):
        keys |= model.model_fields.keys()
    assert not [key for key in keys if f"`{key}`" not in REFERENCE]
    assert not [name for name in bundled_sources() if f"`{name}`" not in REFERENCE]


@pytest.mark.parametrize("example", re.findall(r"```yaml\n(.*?)```", REFERENCE, re.DOTALL))
def test_the_references_examples_load_and_differ_from_their_base(load, example):
    study = load(example)
    paper = load_study("paper")
    assert (study.data, study.methods) != (paper.data, paper.methods)


def test_only_a_study_of_rd_keeps_the_other_edition():
    editions = [load_study(name).data.sources.rd_alternative for name in ("paper", "investment")]
    assert [each and each.file for each in editions] == ["oecd_gerd_2020-10.csv", None]


@pytest.mark.parametrize(
    ("file", "recorded"),
    [("/project/data/a.csv", "../../../data/a.csv"), ("/home/me/a.csv", "../../a.csv")],
)
def test_a_file_outside_the_working_folder_is_recorded_with_no_absolute_path(file, recorded):
    assert path_from(Path("/project/out/results/s"), Path(file).resolve()) == recorded


def test_only_the_able_methods_run_unless_the_study_names_others(load):
    study = load(OWN.replace("}", ", own_lags: 1, receivers: a}"))
    assert list(study.methods) == ["pooled"] and "published is not run" in study.method_notes[0]
    assert list(study.models("pooled")) == ["main", "stated", "spillover", "both"]
    study = load(OWN.replace("}", ", lags: [1, 2], link_prior: b.csv}"))
    assert list(map(study.uses_link_prior, study.methods)) == [False, True] and study.n_x == 2


def test_known_dates_replace_an_inherited_number_of_breaks(load):
    study = load("extends: paper\nmodel: {break_dates: [1991, 2008-12-31]}")
    models = study.models("published")
    assert models["main"]["break_dates"] == models["two_groups"]["break_dates"]
    assert (models["main"]["break_dates"], study.claims) == (("1991", "2008-12-31"), None)


def test_keys_at_their_defaults_add_nothing_to_a_released_analysis(load):
    path = bundle.ROOT / "tests/released/format_1/study.yaml"
    stored, analysis = yaml.safe_load(path.read_bytes()), load_study(path).analysis
    assert all(analysis[name].keys() <= stored[name].keys() for name in ("panel", "model"))
    assert load(OWN.replace("}", ", lags: 1}")).analysis["panel"]["lags"] == (1,)


def test_a_wrong_column_is_reported_before_any_job(tmp_path, capsys):
    firms().to_csv(tmp_path / "a.csv")
    (tmp_path / "mine.yaml").write_text("panel: {file: a.csv, y: sale, x: rd, difference: true}")
    with pytest.raises(SystemExit):
        main(["replicate", str(tmp_path / "mine.yaml"), "--dir", str(tmp_path)])
    (message,) = capsys.readouterr().err.splitlines()
    assert "no column 'sale'. Did you mean 'sales'?" in message
    assert not list(tmp_path.glob("data/derived/*/logs/*")) and not (tmp_path / "results").exists()


def test_true_means_every_variable_and_the_sample_is_written_as_yaml_would(load):
    sample = "start: 2001-01-31, missing: -99.99, where: {sex: T, age: [1, 2]}, time: [year, q]"
    panel = load(f"panel: {{file: a.csv, y: y, x: x, log: true, difference: no, {sample}}}").panel
    assert (panel.log, panel.difference, panel.time) == (("all",), (), ("year", "q"))
    assert (panel.start, panel.missing) == ("2001-01-31", ("-99.99",))
    assert panel.where == {"sex": ("T",), "age": ("1", "2")}


def test_groups_stay_as_written_and_replace_those_that_are_inherited(tmp_path, load):
    with_z = OWN.replace("}", ", z: z}")
    (tmp_path / "base.yaml").write_text(with_z + "model: {groups: {SE: a, DK: b}}")
    study = load("extends: base.yaml\nmodel: {groups: {NO: ON, 010: 1.10, 7: off}}")
    assert study.model.groups == {"NO": "ON", "010": "1.10", "7": "off"}
    found = [load(f"{with_z}model: {{groups: {each}}}").model for each in ("ON", "'2'", "auto")]
    assert [(each.groups, each.given_groups) for each in found] == [
        ("ON", "ON"),
        (2, None),
        ("auto", None),
    ]


def test_each_method_gets_the_countries_groups(load):
    given = {each: each[0] for each in load_study("paper").data.countries}
    study = load(f"extends: paper\nmodel: {{groups: {given}, imposed_on: [pooled]}}")
    panel = replace(planted_panel(len(given))[0], units=tuple(given))
    for method, main_groups in [("pooled", given), ("published", 1)]:
        models = StudyModels.of(study.models(method), panel).reported
        assert (models["stated"].groups, models["main"].groups) == (given, main_groups)
