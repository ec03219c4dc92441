from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from drawn import estimates_with
from stages import fitted, given

from spillbreak.checks.choices import Choices
from spillbreak.checks.readings import Readings, run_readings
from spillbreak.checks.tally import Reading
from spillbreak.checks.variations import DataChoices, alternatives, list_readings, vary
from spillbreak.errors import InputError
from spillbreak.estimator.methods import METHODS, settings_for
from spillbreak.estimator.pipeline import prepare
from spillbreak.report.checks import evidence

NOTHING = Choices(**{name: () for name in Choices.model_fields if name != "leave_out"}, leave_out=0)


@pytest.mark.slow
def test_a_planted_network_and_date_hold(fit, method):
    found = run_readings(fit("network", method), Choices(leave_out=3), combinations=10).run()
    assert found.same_dates >= 2 / 3
    planted_positive = found.links.query("effect > 0.6")
    assert len(planted_positive) >= 20
    assert planted_positive.survives.all()
    moves = found.choices.set_index("choice").moves
    assert "date" in moves["lag"]
    assert moves["trim"] == "nothing"


@pytest.mark.slow
def test_on_noise_the_date_wanders(fit, method):
    found = [
        run_readings(fit("noise", method, seed), Choices(leave_out=3), combinations=10).run()
        for seed in range(3 if method == "published" else 1)
    ]
    assert np.mean([each.same_dates for each in found]) < 2 / 3


def test_each_choice_is_tried_alone_and_the_combinations_are_seeded(fit):
    others = alternatives(fit("noise"), Choices())
    assert others["weights"] == ["norm", "equal"]
    assert others["leave_out"] == list(fit("noise").panel.units)
    readings = list_readings(others, 30, seed=0)
    assert [len(each) for each in readings[:22]] == [0] + [1] * 21
    assert len(readings) == 52 == len({str(each) for each in readings})
    assert readings == list_readings(others, 30, seed=0) != list_readings(others, 30, seed=1)


def test_a_reading_changes_what_it_names(fit):
    real = fit("noise")
    real = given(real, settings=real.settings.model_copy(update={"penalty": 3}))
    data = DataChoices(
        {"scale": [2]}, lambda got: replace(real.panel, x=real.panel.x * got["scale"])
    )
    changes = {"penalty": 2, "lag": 1, "leave_out": "u00", "trim": 0.2, "scale": 2}
    panel, settings = vary(real.panel, real.settings, changes, data)
    assert (settings.penalty, settings.trim) == (6, 0.2)
    assert (panel.units, panel.periods) == (real.panel.units[1:], real.panel.periods[1:])
    assert np.array_equal(panel.x, 2 * real.panel.x[:-1, 1:])
    assert np.array_equal(panel.y, real.panel.y[1:, 1:])


def test_a_reading_that_cannot_be_fitted_is_listed_with_its_reason(fit):
    found = run_readings(fit("noise"), NOTHING.model_copy(update={"lag": (99,)})).run()
    assert len(found.table) == 1
    assert found.failed == (({"lag": 99}, "A lag of 99 leaves too few of the 60 periods."),)
    assert "1 could not be" in repr(found)


def test_a_link_survives_by_its_sign_among_the_readings_that_have_both_its_units():
    links = np.array([[[9, 1, 0], [0, 0, 1], [0, 0, 0]]])
    readings = (
        Reading({}, estimates_with(links, units="abc")),
        Reading({"penalty": 2}, estimates_with(links * [1, 1, -1], units="abc")),
        Reading({"leave_out": "a"}, estimates_with(np.zeros((1, 2, 2)), units="bc")),
    )
    table = Readings(readings).links[["source", "receiver", "share", "survives"]]
    expected = pd.DataFrame([["b", "a", 1, True], ["c", "b", 1 / 3, False]], columns=table.columns)
    pd.testing.assert_frame_equal(table, expected)


def test_a_reading_with_another_regressor_has_no_vote():
    def dated(date, size):
        return estimates_with(np.full((2, 3, 3), size), [(date, "spillover")])

    others = [{"lag": 1}, {"measure": "stock"}, {"part": "gdp"}]
    found = Readings((Reading({}, dated(5, 1)), *(Reading(each, dated(7, 0)) for each in others)))
    assert (found.same_dates, set(found.links.share)) == (1, {1})
    assert all(len(each) < 2 for each in list_readings({"lag": [1], "trim": [0.1]}, 9, seed=0))


def test_readings_that_only_drop_a_unit_do_not_outvote_the_choices():
    own, other = (estimates_with(np.ones((2, 3, 3)), [(date, "spillover")]) for date in (5, 7))
    dropped = [Reading({"leave_out": unit}, own) for unit in own.panel.units]
    found = Readings((Reading({}, own), Reading({"trim": 0.1}, other), *dropped))
    assert found.same_dates == 0.5
    assert evidence.date_sentences(found) == [
        "The date is 2005 in 1 of 2 reasonable readings of the method, and ranges from 2005 to "
        "2007.",
        "Of 3 more that only drop a unit, 3 agree.",
    ]


@pytest.mark.parametrize(
    ("changed", "moves"),
    [
        ({}, "nothing"),
        ({"delta": 0.59}, "nothing"),
        ({"delta": 0.61}, "private_effect"),
        ({"breaks": [(6, "spillover")]}, "date"),
        ({"effect": [np.ones((4, 4)), np.tri(4)]}, "fall_in_density"),
    ],
)
def test_a_choice_is_credited_with_what_it_moves(changed, moves):
    own = {"effect": np.ones((2, 4, 4)), "breaks": [(5, "spillover")]}
    readings = (
        Reading({}, estimates_with(**own)),
        Reading({"lag": 1}, estimates_with(**own | changed)),
    )
    assert list(Readings(readings).choices.moves) == [moves]


def test_time_effects_give_no_estimate_for_a_z_that_all_units_share(fit):
    panel = fit("noise").panel
    z = panel.z[:, [0] * 8]
    shared = replace(panel, y=panel.y + 1.5 * (z - panel.z)[..., 0], z=z)
    real = fitted(shared, settings_for("published"), 1, "spillover")
    found = run_readings(real, NOTHING.model_copy(update={"time_effects": (True,)})).run()
    assert not found.failed
    assert list(found.table.private_effect) == pytest.approx([1.5, np.nan], abs=0.2, nan_ok=True)


def test_a_standardised_fit_varies_its_level_and_tries_the_adaptive_selection(fit):
    usual = fit("noise")
    assert not {"selection", "selection_level"} & set(alternatives(usual, Choices()))
    settings = settings_for("published", selection="standardised", selection_level=2)
    real = given(usual, settings=settings)
    others = alternatives(real, Choices(selection_level=(0.5, 1)))
    assert (others["selection"], others["selection_level"]) == (["adaptive"], [0.5])
    assert vary(real.panel, real.settings, {"selection_level": 0.5})[1].selection_level == 1


def test_no_reading_changes_a_setting_that_the_method_ignores(fit, method):
    others = alternatives(fit("noise", method), Choices())
    assert not METHODS[method].ignores & set(others)
    readings = list_readings(others, 30, seed=0)
    assert [each for each in readings if "factors" in each] == [{"factors": 0}] * (
        method == "pooled"
    )


def test_a_reading_with_too_many_factors_is_not_fitted(fit):
    real = fit("noise", "pooled")
    with pytest.raises(InputError, match="no room for factors=7 in 7 units"):
        prepare(*vary(real.panel, real.settings, {"factors": 7, "leave_out": "u00"}))
