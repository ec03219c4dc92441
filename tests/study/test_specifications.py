"""Reading a study's specifications. tests/archive/test_own_study.py builds and deposits some."""

import pytest
import yaml
from firms import firms
from in_process import run

from spillbreak.study.load import load_study
from spillbreak.study.own_files import every_file, portable, terms_of_files
from spillbreak.study.specification_fits import specification_fits
from spillbreak.study.specifications import specifications_of

OWN = "panel: {file: a.csv, unit: firm, time: year, y: sales, x: rd, z: staff}\n"
MISTAKES = {
    "[a]": "`specifications` cannot be ['a']. It should hold `key: value` lines",
    "{a: 5}": "`specifications.a` cannot be 5",
    "{'': {}}": "has an empty name",
    "{Lags: {}, lags: {}}": "'Lags' and 'lags' would share the folder lags. Rename one",
    "{1: {}, '1': {}}": "the key '1' appears twice",
    "{a: {modle: {}}}": "no key `specifications.a.modle`. A specification of this study may vary",
    "{a: {robustness: {}}}": "`panel`, `methods` and `model`",
    "{a: {panel: 3}}": "`specifications.a.panel` cannot be 3",
    "{'a [1]': {panel: {lag: 1}}}": "no key `specifications.a [1].panel.lag`. Did you mean `lags`?",
    "{a: {model: {breaks: -1}}}": "`specifications.a.model.breaks` cannot be -1",
    "{a: {methods: {pooled: {trimm: 1}}}}": "`specifications.a.methods.pooled.trimm`",
    "{a: {methods: 5}}": "`specifications.a.methods` cannot be 5",
    "{a: {panel: {z: []}, model: {groups: 2}}}": "under `specifications.a`, groups",
    "{a: {panel: {own_lags: 1}, methods: [published]}}": "cannot follow `panel.own_lags`",
    "{a: {panel: {pairs: a.csv}}}": "`specifications.a.panel.pairs` would not be used",
    "{a: {panel: {redistribute: true}}}": "`specifications.a.panel.redistribute` is not the same",
    "{a: {panel: {file: b.csv}}}": "b.csv. Correct `specifications.a.panel.file`",
    "{a: {panel: {y: sale}}}": "specifications.a: ",
}


@pytest.fixture
def load(tmp_path):
    firms().to_csv(tmp_path / "a.csv", index=False)

    def load(text, name="mine.yaml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return load_study(tmp_path / name)

    return load


@pytest.mark.parametrize("text", MISTAKES)
def test_a_mistake_names_the_specification_before_any_job(tmp_path, load, text):
    (tmp_path / "mine.yaml").write_text(f"{OWN}specifications: {text}")
    done = run("replicate", tmp_path / "mine.yaml", "--dir", tmp_path)
    (message,) = done.err.splitlines()
    assert done.code == 2 and MISTAKES[text] in message
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("key", ["data", "panel"])
def test_a_study_of_countries_varies_only_its_methods_and_model(load, key):
    with pytest.raises(ValueError, match=rf"a\.{key}`.* may vary `methods` and `model`"):
        load(f"extends: paper\nspecifications: {{a: {{{key}: {{first_year: 1990}}}}}}")


def test_a_specification_varies_the_model_that_each_method_has(load):
    """The paper's model is imposed on `published` alone, and `pooled` picks its own."""
    study = load("extends: paper\nspecifications: {two: {model: {groups: 2}}}")
    fits = specification_fits(study)
    assert [each.differences(study) for each in fits] == ["groups: 2"] * 2
    assert [each.recipe["model"]["breaks"] for each in fits] == [1, "auto"]
    assert study.claims and study.analysis == load_study("paper").analysis


def test_no_break_replaces_the_studys_known_dates(load):
    study = load(OWN + "model: {break_dates: 2004}\nspecifications: {a: {model: {breaks: 0}}}")
    model = specifications_of(study)["a"].model
    assert (model.breaks, model.break_dates) == (0, ())


def test_a_specification_is_what_extends_would_make_of_it(load):
    base = OWN.replace("}", ", missing: {sales: -9}, where: {a: b}}")
    base += "methods: {pooled: {factors: 1}}\nmodel: {breaks: 2, groups: 2}\n"
    changes = {
        "panel": {"lags": 1, "missing": {"rd": -1}, "where": {"c": "d"}},
        "methods": {"pooled": {"seed": 3}, "published": None},
        "model": {"break_dates": 2004},
    }
    load(base, "base.yaml")
    extended = load(yaml.safe_dump(changes | {"extends": "base.yaml"}))
    study = load(base + yaml.safe_dump({"specifications": {"a": changes}}))
    assert specifications_of(study) == {"a": extended}


def test_the_written_study_means_the_same_though_it_names_every_method(load, tmp_path):
    study = load(OWN + "specifications: {a: {panel: {own_lags: 1, start: 2002-01-01}}}")
    written = load(yaml.safe_dump(portable(study, tmp_path)))
    assert specifications_of(written) == specifications_of(study)
    (fit,) = specification_fits(written)
    assert fit.method == "pooled" and "published is not run" in fit.notes[0]


def test_names_stay_as_written_and_an_inherited_one_is_replaced_whole(load):
    load(OWN + "specifications: {NO: {panel: {lags: 1}}, 1.10: , 010: {model: }, ~: }", "base.yaml")
    study = load("extends: base.yaml\nspecifications: {NO: {model: {breaks: 0}}}")
    assert study.specifications == {"NO": {"model": {"breaks": 0}}, "1.10": {}, "010": {}, "~": {}}


def test_an_edit_to_the_study_changes_only_the_recipes_that_it_reaches(load):
    text = OWN + "specifications: {own: {model: {breaks: 0}}, inherits: {panel: {lags: 1}}}\n"
    before = specification_fits(load(text))

    def changed(edit):
        after = zip(specification_fits(load(text + edit)), before, strict=True)
        return [(new.name, new.method) for new, old in after if new.recipe != old.recipe]

    assert all(each.recipe for each in before)
    assert changed("title: Other\nlabels: {y: turnover}\nrobustness: {placebo_draws: 5}") == []
    assert changed("model: {breaks: 2}") == [("inherits", "published"), ("inherits", "pooled")]
    assert changed("methods: {published: , pooled: {seed: 1}}") == [
        ("own", "pooled"),
        ("inherits", "pooled"),
    ]


def test_a_file_has_one_role_and_the_terms_of_the_specification_that_adds_it(load, tmp_path):
    other = "{panel: {file: [a.csv, b.csv], redistribute: false}}"
    text = OWN.replace("}", ", redistribute: true}") + f"specifications: {{a: {other}, b: {other}}}"
    study = load(text)
    assert every_file(study) == {
        "panel": tmp_path / "a.csv",
        "specifications_1": tmp_path / "b.csv",
    }
    assert [terms["redistribute"] for terms in terms_of_files(study).values()] == [True, False]
    with pytest.raises(ValueError, match=r"`specifications\.b\.panel\.redistribute` is not"):
        load(text.replace(", redistribute: false}}}", "}}}"))
