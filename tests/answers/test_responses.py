"""Responses against statsmodels and a simulated path, and what is said of an unstable system."""

import numpy as np
import pytest
from dynamic import long, matrices, quiet_fit, var_path, with_links
from matplotlib.figure import Figure
from statsmodels.tsa.vector_ar.var_model import VARProcess

import spillbreak as sb
from spillbreak.answers.coefficients import Coefficients

LAGS = [0.4 * np.eye(3) + 0.4 * np.eye(3, k=-1), -0.25 * np.eye(3)]


@pytest.fixture(scope="module")
def frame():
    return long(y=var_path(LAGS, np.random.default_rng(0).normal(size=(200, 3))))


@pytest.fixture(scope="module")
def granger(frame):
    return quiet_fit(frame, x="y", lags=[1, 2])


@pytest.fixture(scope="module")
def broken(frame):
    return quiet_fit(frame, x="y", lags=1, method="published", breaks=1, break_dates=100)


def cube(table, column="response"):
    """Steps × receivers × sources."""
    ordered = table.sort_values(["step", "receiver", "source"])
    return (
        ordered[column].to_numpy().reshape(table["step"].nunique(), table["receiver"].nunique(), -1)
    )


def test_responses_are_statsmodels_for_the_same_coefficients(granger):
    table = granger.responses(8)
    assert list(table) == ["regime", "source", "receiver", "step", "response", "low", "high"]
    twin = VARProcess(np.array([*matrices(granger).values()]), None, np.eye(3)).ma_rep(8)
    assert cube(table) == pytest.approx(twin, abs=1e-12)


def test_the_bands_are_the_quantiles_of_statsmodels_responses_and_cover_the_truth(granger):
    table, draws = granger.responses(4), granger.estimates.network.draws.links[:, 0]
    twins = [VARProcess(np.moveaxis(each, 2, 0), None, np.eye(3)).ma_rep(4) for each in draws]
    below = (np.array(twins) < cube(table, "low") - 1e-7).mean(axis=0)[1:]
    assert below.max() <= 0.03 and np.median(below) >= 0.01
    truth = VARProcess(np.array(LAGS), None, np.eye(3)).ma_rep(4)
    assert ((cube(table, "low") <= truth) & (truth <= cube(table, "high")))[1:].mean() >= 0.9


def test_the_response_to_x_is_the_path_that_the_equations_give():
    x, noise = np.random.default_rng(1).normal(size=(2, 80, 4))
    y = var_path([0.5 * np.eye(4)], x[:, ::-1] + 0.5 * np.roll(x, 2, axis=0) + 0.2 * noise)
    result = quiet_fit(long(y=y, x=x), x="x", lags=[0, 2], own_lags=1, receivers=["a", "b", "c"])
    links, rho = matrices(result), result.private_effects["estimate"].item()
    path = [links["x"]]
    for step in range(1, 5):
        path.append(rho * path[-1] + links["x(-2)"] * (step == 2))
    assert cube(result.responses(4)) == pytest.approx(np.array(path))
    assert result.responses(2, "x(-2)").equals(result.responses(2, "x"))


@pytest.mark.parametrize("seed", range(3))
def test_a_draw_is_stable_exactly_if_its_roots_are_inside_the_circle(granger, seed):
    rng = np.random.default_rng(seed)
    links = rng.normal(0, 0.35, (200, 3, 3, 2))
    found = Coefficients(
        granger.estimates.panel, links.astype("f4"), np.empty((200, 3, 0)), None
    ).stable
    twin = [VARProcess(np.moveaxis(each, 2, 0), None, np.eye(3)).is_stable() for each in links]
    assert list(found) == twin and 40 < found.sum() < 160


def test_an_unstable_regime_is_named_and_has_no_answer(broken):
    result = with_links(broken, np.array([0.5, 1.01])[:, None, None, None] * np.eye(3)[..., None])
    answers = {
        "response": lambda: result.responses(3),
        "share": result.variance_shares,
        "index": result.spillover_index,
        "estimate": lambda: result.effects.query("term == 'long_run'"),
    }
    for column, answer in answers.items():
        with pytest.warns(sb.SpillbreakWarning, match=r"Regime 1 \(101 to 200\) is unstable"):
            table = answer()
        assert list(table[column].isna()) == list(table["regime"] == 1)
    with pytest.warns(sb.SpillbreakWarning, match="unstable"):
        ax = result.plot_response("a", "a", 2, ax=Figure().add_subplot())
    lines = {line.get_label(): list(line.get_ydata()) for line in ax.lines[1:]}
    assert lines == {"2 to 100": [1, 0.5, 0.25], "101 to 200: unstable or unknown": []}


def test_unstable_draws_are_counted_and_left_out_of_the_bands(broken):
    own = np.eye(3)[..., None] * np.ones((2, 1, 1, 1))
    roots = np.r_[np.linspace(0.8, 0.99, 90), np.linspace(1.01, 1.2, 10)]
    result = with_links(broken, 0.9 * own, np.multiply.outer(roots, own))
    with pytest.warns(sb.SpillbreakWarning, match="10 of 100 draws are unstable"):
        table = result.responses(30)
    assert table.query("step > 0")["high"].max() < 1
    few = with_links(broken, 0.9 * own, np.multiply.outer(roots[80:], own))
    with pytest.warns(sb.SpillbreakWarning, match="Too few are left"):
        table = few.responses(2)
    assert table["low"].isna().all() and table["response"].notna().all()


@pytest.mark.parametrize("horizon", [0, -3, 2.5, "10", None, True, float("nan"), 10**9])
@pytest.mark.parametrize("answer", ["responses", "variance_shares", "spillover_index"])
def test_a_horizon_is_a_positive_whole_number(broken, answer, horizon):
    with pytest.raises(sb.InputError, match="Give a whole number of periods from 1 to 1,000"):
        getattr(broken, answer)(horizon)


def test_an_unknown_covariate_or_unit_is_named(broken):
    with pytest.raises(sb.InputError, match="no covariate 'rd'"):
        broken.responses(2, "rd")
    with pytest.raises(sb.InputError, match=r"no receiver 'q'\. The fit has a, b and c"):
        broken.plot_response("a", "q")
