import json
import pickle

import numpy as np
import pandas as pd
import pytest
from made_up import made_up_estimates
from scipy import stats

from spillbreak import InputError, Result

TWO_BREAKS = {"breaks": ((9, "spillover"), (20, "private")), "x_names": ("rd", "ads"), "groups": 2}
SHAPES = {
    "one break": {},
    "no break": {"breaks": ()},
    "no z": {"z_names": ()},
    "no links": {"links_a_unit": 0},
    "two breaks, two x, two z, two groups": TWO_BREAKS | {"z_names": ("school", "age")},
    "dates": {"periods": tuple(pd.date_range("2000", periods=30, freq="QE"))},
}


def test_links_and_network_put_each_effect_with_its_receiver_and_source():
    estimates = made_up_estimates(**TWO_BREAKS)
    result, effect = Result(estimates), estimates.network.effect
    assert list(result.links) == [
        "regime",
        "receiver",
        "source",
        "covariate",
        "effect",
        "probability",
        "q_value",
    ]
    assert len(result.links) == effect.size
    for link in result.links.itertuples():
        at = link.regime, "ABCDE".index(link.receiver), "ABCDE".index(link.source)
        assert link.effect == effect[at][("rd", "ads").index(link.covariate)]
    np.testing.assert_array_equal(result.network(1, "ads"), effect[1, :, :, 1])
    assert result.network(-1).index.name == "receiver"


def test_a_date_is_the_last_period_of_the_old_regime():
    result = Result(made_up_estimates(**TWO_BREAKS))
    assert (result.break_dates, result.break_in) == ([1998, 2009], ["spillover", "private"])


def test_a_private_effect_has_one_row_under_the_first_regime_it_holds_in():
    effects = Result(made_up_estimates(**TWO_BREAKS)).private_effects
    rows = effects[["regime", "group", "estimate"]].to_numpy().tolist()
    assert rows == [[0, 0, 1], [0, 1, 2], [2, 0, 3], [2, 1, 4]]


@pytest.mark.parametrize(("freedom", "law"), [(np.inf, stats.norm), (5, stats.t(5))])
def test_p_values_and_intervals_follow_the_degrees_of_freedom(freedom, law):
    estimates = made_up_estimates()
    estimates.private_effects.degrees_of_freedom[:] = freedom
    (row,) = Result(estimates).private_effects.itertuples()
    assert row.p_value == pytest.approx(2 * law.sf(1 / 0.5))
    assert (row.low, row.high) == pytest.approx(1 + 0.5 * np.array(law.interval(0.95)))


def test_the_criterion_marks_one_model_in_each_choice():
    table = Result(made_up_estimates(**TWO_BREAKS)).criterion
    chosen = table[table["chosen"]][["choice", "break_dates", "groups"]].to_numpy().tolist()
    assert chosen == [["breaks", "1998, 2009", 1], ["groups", "1998, 2009", 2]]


@pytest.mark.parametrize("shape", SHAPES)
def test_saved_files_hold_the_frames(tmp_path, shape):
    result = pickle.loads(pickle.dumps(Result(made_up_estimates(**SHAPES[shape]))))
    result.save(tmp_path / "new" / "folder")
    folder = tmp_path / "new" / "folder"
    for name in ("links", "private_effects", "groups"):
        expected = getattr(result, name)
        pd.testing.assert_frame_equal(
            pd.read_csv(folder / f"{name}.csv"), expected, check_dtype=False, rtol=1e-9
        )
    assert len(pd.read_csv(folder / "criterion.csv")) == len(result.criterion)
    summary = json.loads((folder / "summary.json").read_bytes())
    dates = ["2002-12-31"] if shape == "dates" else result.break_dates
    assert (summary["format_version"], summary["break_dates"]) == (1, dates)
    assert summary["break_in"] == result.break_in
    assert all(f"Break after {date}" in result.summary() for date in dates)
    assert ("No break" in result.summary()) == (not dates)


def test_saving_replaces_an_earlier_result_but_not_a_users_file(tmp_path):
    result = Result(made_up_estimates())
    (tmp_path / "groups.csv").write_text("mine")
    with pytest.raises(InputError, match=r"already holds groups\.csv.*overwrite=True"):
        result.save(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    result.save(tmp_path, overwrite=True)
    Result(made_up_estimates(breaks=())).save(tmp_path)
    assert json.loads((tmp_path / "summary.json").read_bytes())["break_dates"] == []


def test_the_summary_counts_links_between_units_apart_from_own_effects():
    estimates = made_up_estimates(breaks=(), links_a_unit=0)
    estimates.network.effect[0, [0, 1, 2], [0, 0, 0], 0] = [1, 0.25, -2]
    summary = Result(estimates).summary()
    rows = [line.split() for line in summary.splitlines()]
    assert ["0", "1990", "to", "2019", "30", "2", "10.0%", "1"] in rows
    assert [row[1:4] for row in rows[-2:]] == [["A", "C", "-2.00"], ["A", "B", "0.250"]]
    assert repr(summary) == str(summary)


def test_names_stay_text_in_the_notebook_and_in_csv(tmp_path):
    units = ("<script>x</script>", "$a$", "=1+1", "-5", "@me")
    result = Result(made_up_estimates(units, x_names=("<i>",), groups=2))
    html = result._repr_html_()
    assert "<script>" not in html and "<i>" not in html and "$a$" not in html
    assert "&lt;script&gt;" in html and "<table>" in html
    result.save(tmp_path)
    saved = pd.read_csv(tmp_path / "groups.csv")["unit"].tolist()
    assert saved == ["<script>x</script>", "$a$", "'=1+1", "-5", "'@me"]


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda result: result.network(2), "no regime 2. The fit has 2 regimes"),
        (lambda result: result.network("before"), "no regime 'before'"),
        (lambda result: result.network(0, "ads"), "no covariate 'ads'. The fit has rd"),
        (lambda result: result.date_interval(95), "level 95 cannot be used"),
        (lambda result: result.plot_objective(1), "no break 1"),
        (lambda result: result.plot_criterion("dates"), "'breaks' or by 'groups'"),
        (lambda result: result.placebo(0), "draws must be a whole number"),
        (lambda result: result.save(__file__), "is a file"),
    ],
)
def test_a_bad_request_is_explained(ask, message):
    with pytest.raises(InputError, match=message):
        ask(Result(made_up_estimates()))
