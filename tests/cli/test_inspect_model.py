"""The model that `inspect` suggests."""

import shlex

import numpy as np
import pandas as pd
import pytest
from firms import saved
from in_process import run

from spillbreak.checks.unit_root import looks_integrated
from spillbreak.cli.inspect_variables import why_unfit

RNG = np.random.default_rng(0)
PERIODS, UNITS = np.indices((40, 5))
NOISE, OTHER = RNG.normal(size=(2, 40, 5)).round(4)
PRICES = (50 * np.exp(0.03 * NOISE.cumsum(axis=0))).round(2)
QUARTER_ENDS = pd.date_range("2001", periods=45, freq="QE").strftime("%Y%m%d").astype(int)
UNFIT = {
    "longitude": (10.5 * UNITS, "constant"),
    "moved once": (10.5 * UNITS + ((UNITS == 0) & (PERIODS > 9)), "constant"),
    "industry": (2810 + 100 * UNITS + PERIODS // (9 + UNITS), "code"),
    "age": (30.5 + UNITS + PERIODS, "counts"),
    "fiscal month": ((PERIODS + UNITS) % 12 + 1, "counts"),
    "record": (RNG.permutation(200).reshape(40, 5), "counts"),
    "filed": (QUARTER_ENDS.to_numpy()[PERIODS + UNITS], "dates"),
    "oil": (NOISE[:, [0] * 5], "same for all"),
}


def inspected(folder, **variables):
    columns = {"firm": UNITS, "year": 1971 + PERIODS} | variables
    frame = pd.DataFrame({name: values.ravel() for name, values in columns.items()})
    done = run("inspect", saved(folder, frame.assign(firm=frame["firm"].map("F{}".format))))
    assert done.code == 0, done.err
    return done.out


def flags(shown):
    return " ".join(shlex.split(shown.splitlines()[-1])[3:-2])


@pytest.mark.parametrize("name", UNFIT)
def test_what_is_no_measurement_is_told_by_its_values(name):
    values, reason = UNFIT[name]
    assert reason in why_unfit(values.astype(float))


def test_whole_numbers_may_be_measurements():
    counts = [RNG.poisson(rate, NOISE.shape) for rate in (0.2, 4, 900)]
    for values in [*counts, counts[1].cumsum(axis=0), (2e7 + 1e5 * NOISE).round()]:
        assert why_unfit(values.astype(float)) == ""


def test_the_one_measurement_is_suggested_though_it_has_fewest_values(tmp_path):
    unfit = {name: values for name, (values, _) in UNFIT.items()}
    shown = inspected(tmp_path, **unfit, spending=np.where(PERIODS + UNITS, NOISE, np.nan))
    assert flags(shown) == "--y spending --x spending --lags 1 --start 1972"
    assert "(no y or x, since it looks like a code)" in " ".join(shown.split())
    assert "It fits 5 units in 38 periods, from 1973 to 2010." in shown
    assert "No model to suggest" in inspected(tmp_path, **unfit)


def test_dummies_and_flipped_prices_are_a_last_resort(tmp_path):
    signed = np.where((UNITS == 2) & (PERIODS % 9 == 4), -PRICES, PRICES)
    poor = {"vote": 1 * (OTHER > 0), "price": signed}
    assert flags(inspected(tmp_path, **poor, ret=OTHER)) == "--y ret --x ret --lags 1"
    assert flags(inspected(tmp_path, **poor)).startswith("--y vote --x price")


def test_a_price_is_not_explained_by_its_own_return(tmp_path):
    shown = inspected(tmp_path, price=PRICES, ret=NOISE, volume=OTHER)
    assert flags(shown) == "--y price --x volume --difference price"


def test_a_peg_does_not_hide_the_unit_roots_and_what_grows_is_logged(tmp_path):
    rates = np.where(UNITS == 0, 50 + NOISE / 1000, PRICES)
    shown = inspected(tmp_path, rate=rates, income=np.exp(8 + (0.04 + OTHER / 50).cumsum(axis=0)))
    assert flags(shown) == "--y rate --x income --log income --difference rate income"


def test_a_trend_that_slows_needs_differences_too():
    assert looks_integrated((0.1 - PERIODS / 500 + NOISE / 100).cumsum(axis=0))


def test_an_aggregate_that_shows_in_another_variable_is_left_out(tmp_path):
    staff = RNG.integers(500, 900, NOISE.shape)
    staff[:, 0] = staff[:, 1:].sum(axis=1)
    assert flags(inspected(tmp_path, a=NOISE, b=OTHER, staff=staff)) == "--y a --x b --exclude F0"
