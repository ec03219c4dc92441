"""The check passes planted links, and fails links that a shared shock made."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from planted import long_frame, planted_panel
from stages import fitted, fitted_at

import spillbreak as sb
from spillbreak.checks.common_shocks import common_shocks
from spillbreak.checks.placebo import placebo
from spillbreak.errors import InputError
from spillbreak.estimator.core.values import Break
from spillbreak.estimator.methods import settings_for
from spillbreak.panel.panel import Panel
from spillbreak.report.checks.evidence import common_shock_sentences, common_shock_verdict
from spillbreak.report.words import Names
from spillbreak.sources.manifest import bundled_sources
from spillbreak.sources.packaged import packaged_bytes
from spillbreak.sources.read import read_source
from spillbreak.sources.sample import CountrySample

CODES = "AUS AUT BEL CAN CHE DEU DNK ESP FIN FRA GBR IRL ITA JPN KOR NLD NOR PRT SWE USA"
COUNTRIES = CODES.split()
STANDARDISED = settings_for("published", selection="standardised")
MISLED = [STANDARDISED, settings_for("published")]
"""The settings under which a shared shock makes links."""
CRASH = 20


@pytest.fixture(scope="module")
def growth(tmp_path_factory):
    """Standardised growth of TFP and of investment's share, 1982 to 2019, as real noise."""
    source = bundled_sources()["pwt100_packaged"]
    path = tmp_path_factory.mktemp("pwt") / source.file
    path.write_bytes(packaged_bytes(source))
    table = read_source("pwt", path, CountrySample(COUNTRIES, 1981, 2019)).query("year >= 1981")
    wide = (
        table.pivot(index="year", columns="country", values=v) for v in ("tfp", "investment_share")
    )
    rates = [np.diff(np.log(each.to_numpy()), axis=0) for each in wide]
    return [(each - each.mean(axis=0)) / each.std(axis=0) for each in rates]


@pytest.fixture(params=["gaussian", "real"])
def panel_with(request, growth):
    def build(truth):
        rng = np.random.default_rng(1)
        y, x = rng.normal(size=(2, 38, 20))
        if request.param == "real":
            y, x = growth[0].copy(), np.roll(growth[1], 17, axis=0)
        loadings = rng.uniform(0.7, 1.3, (2, 20))
        if truth == "factor":
            y, x = [y, x] + rng.normal(size=(38, 1)) * loadings[:, None]
        elif truth == "crash":
            y[CRASH], x[CRASH] = -7 * loadings
        elif truth == "links through a crash":
            x[CRASH] -= 7 * (np.arange(20) < 4)
        if truth.startswith("links"):
            y = y + 1.2 * np.roll(x, 1, axis=1)
        periods = tuple(range(38))
        return Panel(y, x[..., None], np.empty((38, 20, 0)), tuple(COUNTRIES), periods, z_names=())

    return build


@pytest.fixture(
    params=[*MISLED, settings_for("pooled")],
    ids=["standardised", "adaptive", "pooled"],
)
def checked(request, panel_with):
    return lambda truth: common_shocks(fitted(panel_with(truth), request.param, 0), periods=4).run()


def sentences(found):
    names = Names("output", "input", "")
    return " ".join(common_shock_sentences(found, names) + common_shock_verdict(found, names))


@pytest.mark.slow
@pytest.mark.parametrize("truth", ["links", "links through a crash"])
def test_planted_links_stand(checked, truth):
    found = checked(truth)
    assert found.passed
    assert "rest neither on a single period nor on the common factor in output" in sentences(found)


@pytest.mark.slow
@pytest.mark.parametrize("truth", ["factor", "crash"])
def test_the_default_method_leaves_the_check_next_to_no_link_to_find(panel_with, truth):
    found = common_shocks(fitted(panel_with(truth), settings_for("pooled"), 0), periods=4).run()
    assert found.factor["links"].sum() <= 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("checked", "panel_with"),
    # Under `pooled`, faint links take up a factor that reaches Gaussian noise so evenly.
    [*product(MISLED, ["gaussian", "real"]), (settings_for("pooled", factors=0), "real")],
    indirect=True,
)
def test_links_made_by_a_common_factor_fall(checked):
    found = checked("factor")
    assert found.rests_on_factor and not found.passed
    assert "may reflect shared shocks" in sentences(found)


@pytest.mark.slow
@pytest.mark.parametrize("checked", MISLED, indirect=True)
def test_the_period_of_a_crash_is_named(checked):
    found = checked("crash")
    assert found.carrying_periods[0] == CRASH
    assert f"Without {CRASH}, " in sentences(found)


@pytest.mark.slow
def test_the_placebo_passes_what_this_check_fails(panel_with):
    fit = fitted(panel_with("factor"), STANDARDISED, 0)
    assert placebo(fit, 19).run().p_value <= 0.05
    assert not common_shocks(fit, 1).run().passed


@pytest.mark.slow
def test_a_planted_network_that_breaks_stands_without_any_period(method):
    panel, _ = planted_panel(10, 40, ((22, "spillover"),), 0.12)
    found = common_shocks(fitted(panel, settings_for(method), 1, "spillover")).run()
    assert (len(found.periods), found.passed) == (40, True)


def test_a_period_is_left_out_of_its_own_regime_and_the_counts_are_those_of_a_refit():
    panel, _ = planted_panel(6, 30, ((12, "spillover"),), 0.3)
    fit = fitted(panel, STANDARDISED, 1, "spillover")
    table = common_shocks(fit).run().periods
    assert list(table.period) == list(panel.periods)
    assert list(table.regime) == [0] * 12 + [1] * 18
    between = ~np.eye(6, dtype=bool)
    for at, regime, position in [(11, 0, 11), (12, 1, 12)]:
        y, x, z = (np.delete(each, at, axis=0) for each in (panel.y, panel.x, panel.z))
        shorter = replace(panel, y=y, x=x, z=z, periods=tuple(range(29)))
        fits = fit, fitted_at(shorter, STANDARDISED, (Break(position, "spillover"),))
        old, new = (each.network.effect[regime, ..., 0] * between for each in fits)
        own_x = panel.x[:12, :, 0] if regime == 0 else panel.x[12:, :, 0]
        before, after = (
            ((own_x - own_x.mean(0)) @ g.T / panel.y.std(0)).ravel() for g in (old, new)
        )
        row = table.iloc[at]
        assert (row.links, row.kept, row.refitted) == tuple(
            map(np.count_nonzero, (old, old * new > 0, new))
        )
        assert row.strength == pytest.approx(np.polyfit(before, after, 1)[0])


@pytest.mark.filterwarnings("ignore::spillbreak.SpillbreakWarning")
def test_a_fit_with_no_link_has_nothing_to_lose():
    frame = long_frame(planted_panel(4, 20, breaks=(), density=0)[0])
    found = sb.fit(frame, "unit", "time", "y", "x", method="published", penalty=20).common_shocks()
    assert found.passed and np.isnan(found.strength)
    assert sentences(found) == "The fit has no link to lose."
    assert "carry the links: none" in repr(found)


@pytest.mark.parametrize(
    ("length", "settings"), [(3, settings_for("published")), (4, STANDARDISED)]
)
def test_a_regime_that_is_too_short_is_refused_with_the_cure(length, settings):
    fit = fitted(planted_panel(4, 20, ((length, "spillover"),), 0.6, noise=0.1)[0], settings, 1)
    with pytest.raises(InputError, match=rf"only {length} periods.*Raise `trim`"):
        common_shocks(fit).run()
