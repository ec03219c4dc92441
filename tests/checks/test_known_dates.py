"""A date that the user gave is neither searched again nor doubted as a searched one is."""

import pytest
from planted import planted_panel
from stages import fitted

from spillbreak import InputError
from spillbreak.checks.cautions import cautions
from spillbreak.checks.choices import Choices
from spillbreak.checks.held_out import held_out_fit
from spillbreak.checks.placebo import FIXED, WINDOWS, placebo
from spillbreak.checks.readings import run_readings
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.methods import settings_for

PANEL, _ = planted_panel(5, 60, ((32, "spillover"),), density=0.4, noise=0.1)
"""The break is after 1992."""


def at(*dates, method="published", panel=PANEL, **settings):
    options = {"break_in": "spillover", "break_dates": tuple(map(str, dates))}
    return fitted(panel, settings_for(method, **settings), **options), Model(**options)


def test_a_held_out_block_is_split_at_the_known_date_that_it_holds():
    # The block is 1991 to 2000. The fitted period nearest to 1993 is 1990, in the other regime.
    losses = held_out_fit(*at(1992), folds=6).run().losses["network"]
    assert losses.loc[1991:2000].max() < 0.05
    wrong = held_out_fit(*at(1995), folds=6).run().losses["network"]
    assert wrong.loc[1993:1995].mean() > 0.5


@pytest.mark.parametrize("date", [1965, 2015])
def test_a_block_that_holds_a_whole_regime_is_refused(date):
    with pytest.raises(InputError, match=r"More folds.*whole regime"):
        held_out_fit(*at(date), folds=6).run()


def test_placebos_and_readings_keep_a_date_that_the_data_would_move():
    fit, _ = at(1980)
    assert set(placebo(fit, 2).run().table["design"]) == {FIXED, WINDOWS}
    readings = run_readings(fit, Choices(leave_out=1), combinations=0).run()
    assert set(readings.table["break_date"]) == {1980} and not readings.failed
    assert "trim" not in set(readings.choices["choice"])
    assert "Same dates" not in repr(readings)


def test_no_caution_speaks_of_a_search(full_runs):
    # Trimming would leave no room for a third break, and put these two at its edge.
    assert "trim" not in " ".join(cautions(*at(1976, 1992, trim=0.3)))
    (caution,) = cautions(*at(1990, method="pooled", panel=planted_panel(5, breaks=())[0]))
    assert "does not support a change after 1990" in caution and "auto" not in caution
