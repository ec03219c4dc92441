"""Direct, indirect, total and long-run effects, and the draws behind their intervals."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from dynamic import long, matrices, quiet_fit, var_path

TERMS = ["direct", "indirect", "total", "long_run"]
SCALES = np.array([1, 10, 0.1, 3, 1])


@pytest.fixture(scope="module")
def frame():
    """Units of unlike scales, with x at two lags, an own lag, and a link that moves at 60."""
    x, z, noise = np.random.default_rng(0).normal(size=(3, 120, 5))
    y = 0.5 * x + 0.3 * z + 0.3 * noise
    y[1:60, 1] += x[:59, 0]
    y[60:, 3] -= 0.8 * x[60:, 2]
    return long(y=var_path([0.4 * np.eye(5)], y) * SCALES, x=x * SCALES[::-1], z=z * SCALES)


@pytest.fixture(scope="module")
def result(frame):
    options = {"lags": [0, 1], "own_lags": 1, "breaks": 1, "break_in": "spillover"}
    return quiet_fit(frame, x="x", z="z", **options)


def by_hand(result, regime):
    whole = sum(matrices(result, regime).values())
    rho = result.private_effects.query("term == 'y(-1)'")["estimate"].sum()
    direct, total = np.trace(whole) / len(whole), whole.sum() / len(whole)
    return np.array([direct, total - direct, total, total / (1 - rho)])


def test_effects_are_the_sums_of_the_links_means(result):
    table = result.effects
    assert list(table) == list(result.channels) and set(table["covariate"]) == {"x"}
    assert list(table["term"]) == [*TERMS, *TERMS, *(f"{term}_change" for term in TERMS)]
    assert list(table["regime"]) == [0] * 4 + [1] * 8
    before, after = by_hand(result, 0), by_hand(result, 1)
    assert table["estimate"].to_numpy() == pytest.approx([*before, *after, *(after - before)])


def test_intervals_hold_the_estimate_and_agree_with_the_p_value(result):
    table = result.effects
    assert ((table["low"] < table["estimate"]) & (table["estimate"] < table["high"])).all()
    assert ((table["p_value"] < 0.05) == (table["low"] * table["high"] > 0)).all()
    totals = result.estimates.network.draws.links.sum(axis=(2, 3, 4)) / 5
    wider = np.maximum(totals[::2].std(axis=0), totals[1::2].std(axis=0))
    assert (table.query("term == 'total'")["std_error"] / wider).between(0.9, 1.4).all()


def test_the_kept_draws_are_in_the_panels_units_and_order(result):
    network, private = result.estimates.network, result.private_effects
    errors, links = network.uncertainty.std_error, network.draws.links[::2]
    assert (np.abs(links.mean(axis=0) - network.mean) <= 0.3 * errors).all()
    assert np.median(links.std(axis=0) / errors) == pytest.approx(1, abs=0.05)
    for statistic, column in ((np.mean, "estimate"), (np.std, "std_error")):
        found = statistic(network.draws.private, axis=0)
        assert found == pytest.approx(np.broadcast_to(private[column], found.shape))


def test_published_gives_the_values_alone(frame):
    result = quiet_fit(frame, x=["x", "z"], method="published")
    table = result.effects
    assert list(table["term"]) == TERMS[:3] * 2
    totals = [each.sum() / 5 for each in matrices(result).values()]
    assert list(table.query("term == 'total'")["estimate"]) == pytest.approx(totals)
    assert table[["std_error", "low", "high", "p_value"]].isna().all(axis=None)


def test_effects_average_over_receivers_and_have_no_direct_term_without_own_x(frame):
    result = quiet_fit(frame, x="x", sources=["a", "c"], receivers=["b", "d", "e"])
    table = result.effects.set_index("term")["estimate"]
    total = result.links["mean"].sum() / 3
    assert table.to_dict() == pytest.approx({"indirect": total, "total": total})


def test_a_variable_that_is_also_a_z_has_its_private_effect_among_the_direct_ones(frame):
    result = quiet_fit(frame, x="x", z="x", lags=1, method="published")
    own = np.trace(matrices(result)["x(-1)"]) / 5 + result.private_effects["estimate"].item()
    assert result.effects["estimate"][0] == pytest.approx(own)


def test_the_long_run_is_where_the_responses_to_all_sources_add_up_to():
    rng = np.random.default_rng(1)
    x, noise = rng.normal(size=(2, 150, 4))
    y = var_path([0.3 * np.eye(4) + 0.4 * np.eye(4, k=1)], np.roll(x, 1, axis=0) + 0.3 * noise)
    result = quiet_fit(long(y=y, x=x), x=["x", "y"], lags=1, method="published")
    found = result.effects.query("term == 'long_run'").set_index("covariate")["estimate"]
    sums = {n: result.responses(80, n).query("step > 0")["response"].sum() / 4 for n in "xy"}
    assert found.to_dict() == pytest.approx(sums) and found["x"] > 2


def test_every_second_draw_has_the_sum_that_least_squares_gives():
    rng = np.random.default_rng(3)
    x, noise = rng.normal(size=(2, 100, 16))
    y = x @ (0.1 * (rng.random((16, 16)) < 0.5)).T + noise
    twin = sm.OLS(y.mean(axis=1), sm.add_constant(x)).fit().t_test([0, *np.ones(16)])
    draws = quiet_fit(long(y=y, x=x), x="x").estimates.network.draws.links[1::2]
    totals = draws.sum(axis=(1, 2, 3, 4)) / 16
    assert totals.mean() == pytest.approx(twin.effect.item(), abs=0.7 * twin.sd.item())
    assert totals.std() == pytest.approx(twin.sd.item(), rel=0.35)


def test_every_second_draw_is_free_of_the_bias_of_a_short_panels_own_lags():
    y = var_path([0.5 * np.eye(25)], np.random.default_rng(0).normal(size=(50, 25)))[25:]
    links = quiet_fit(long(y=y), x="y", lags=1).estimates.network.draws.links[:, 0, :, :, 0]
    own = np.trace(links, axis1=1, axis2=2) / 25
    # Nickell's bias is about −(1 + ρ) / T.
    assert own[1::2].mean() - own[::2].mean() == pytest.approx(1.5 / 24, abs=0.03)


@pytest.mark.slow
def test_the_interval_covers_weak_links_that_pass_for_a_common_shock():
    """Where the sources move together, the estimate loses much of the total."""
    rows = []
    for seed in range(6):
        rng = np.random.default_rng(seed)
        x = rng.normal(size=(50, 12)) + 1.5 * rng.normal(size=(50, 1))
        links = 0.15 * (rng.random((12, 12)) < 0.5)
        result = quiet_fit(long(y=x @ links.T + rng.normal(size=x.shape), x=x), x="x")
        rows.append(result.effects.query("term == 'total'").assign(truth=links.sum() / 12))
    table = pd.concat(rows)
    assert table["truth"].between(table["low"], table["high"]).sum() >= 5
    assert (table["high"] < 2 * table["truth"]).all()
