from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from drawn import estimates_with

from spillbreak.errors import InputError
from spillbreak.explain.links import explain_links
from spillbreak.explain.pairs import read_pair_files
from spillbreak.panel.panel import PriorKnowledge

N = 10


@pytest.fixture
def geography():
    source, receiver = np.indices((N, N)).reshape(2, -1)
    distance = np.random.default_rng(1).uniform(size=N * N)
    return pd.DataFrame(
        {
            "source": [f"u{j}" for j in source],
            "receiver": [f"u{i}" for i in receiver],
            "distance": distance,
        }
    )


@pytest.fixture
def flows(geography):
    """Yearly to 2005, so the regime that follows a break in that year has none."""
    yearly = geography[["source", "receiver"]].merge(
        pd.Series(range(1999, 2006), name="year"), how="cross"
    )
    return yearly.assign(trade=np.random.default_rng(2).uniform(size=len(yearly)))


def network(n_regimes, n_x=1):
    return np.random.default_rng(3).normal(size=(n_regimes, N, N, n_x))


def test_flows_run_from_source_to_receiver_and_are_averaged_over_the_regime(geography, flows):
    means = flows[flows.year.between(2001, 2003)].pivot_table("trade", "receiver", "source")
    effect = network(2)[..., 0] * 1e-4 + 1 + 2 * means.to_numpy()
    found = explain_links(estimates_with(effect, [(3, "spillover")]), [geography, flows])
    trade = found.coefficients.query("term == 'trade'").set_index(["regime", "model"]).coefficient
    assert list(trade[0]) == pytest.approx([2, 2], abs=1e-3)
    assert abs(trade[1]).max() < 0.5
    periods = found.samples.query("specification == 'all'").periods.unique()
    assert list(periods) == ["trade 2001 to 2003", "trade 2004 to 2005"]


def test_incomplete_pairs_are_left_out_only_where_their_covariate_is_used(geography, flows):
    flows.loc[flows.source == "u0", "trade"] = np.nan
    effect = network(1)
    samples = explain_links(estimates_with(effect), [geography, flows]).samples
    assert dict(zip(samples.specification, samples.pairs, strict=True)) == {"all": 81, "fixed": 90}
    assert samples.positive.max() == (effect[0, ~np.eye(N, dtype=bool)] > 0).sum()


def test_a_covariate_with_no_data_in_a_regime_is_dropped_with_a_note(geography, flows):
    found = explain_links(estimates_with(network(2), [(5, "both")]), [geography, flows])
    assert "2006 to 2010: trade has no data, and is dropped." in found.notes
    missing = found.coefficients[found.coefficients.coefficient.isna()]
    assert set(zip(missing.regime, missing.term, strict=True)) == {(1, "trade")}


def test_files_of_absent_sources_leave_geography_alone_or_nothing(geography, tmp_path):
    geography.to_csv(tmp_path / "geography.csv", index=False)
    (tmp_path / "trade.csv").write_text("source,receiver,year,trade\n")
    estimates = estimates_with(network(1))
    for files, estimated in [(["geography.csv", "trade.csv"], 4), (["trade.csv"], 2)]:
        pairs = read_pair_files([tmp_path / name for name in files], estimates.panel.units)
        found = explain_links(estimates, pairs)
        assert found.notes[0] == "2001 to 2010: trade has no data, and is dropped."
        assert set(found.samples.specification) == {"all"}
        assert found.coefficients.coefficient.count() == estimated


def test_an_empty_network_is_named(geography):
    found = explain_links(estimates_with(np.zeros((1, N, N))), geography)
    assert found.notes == ("2001 to 2010: the network is empty, so there is nothing to explain.",)
    assert found.coefficients.coefficient.isna().all()


def test_covariates_that_no_pair_has_together_crash_nothing(geography):
    first = geography.source == "u0"
    geography = geography.assign(
        a=geography.distance.where(first), b=geography.distance.mask(first)
    )
    found = explain_links(estimates_with(network(1)), geography)
    assert set(found.samples.pairs) == {0}
    assert "No pair has every covariate" in found.notes[0]


def test_each_x_and_each_distinct_network_has_its_own_regressions(geography):
    estimates = estimates_with(network(3, n_x=2), [(3, "private"), (6, "spillover")])
    samples = explain_links(estimates, geography).samples
    assert set(zip(samples.covariate, samples.regime, strict=True)) == {
        ("x0", 0),
        ("x1", 0),
        ("x0", 2),
        ("x1", 2),
    }


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda pairs: pairs.drop(columns="source"), "no column 'source'"),
        (lambda pairs: pairs.drop(columns="distance"), "has no covariate"),
        (lambda pairs: pd.concat([pairs, pairs]), "more than one row for source 'u0'"),
        (lambda pairs: pairs.assign(distance="far"), "'distance' is 'far' for source 'u0'"),
        (lambda pairs: pairs.assign(distance=np.inf), "'distance' is 'inf'"),
        (lambda pairs: pairs.assign(source="France"), "such as 'u0'"),
        (lambda pairs: pairs.assign(constant=1), "'constant' is taken"),
    ],
)
def test_a_bad_table_of_pairs_is_refused_with_the_cause(geography, spoil, message):
    with pytest.raises(InputError, match=message):
        explain_links(estimates_with(network(1)), spoil(geography))


def test_a_pair_whose_link_could_not_be_estimated_is_no_zero_in_the_regression(geography):
    distance = geography.pivot_table("distance", "receiver", "source").to_numpy()
    fit = estimates_with(1 + 2 * distance + 1e-4 * network(2)[..., 0], [(5, "spillover")])
    y, x, allowed = fit.panel.y.copy(), fit.panel.x.copy(), np.ones((N, N), dtype=bool)
    # u0 is no receiver, u1 is a source only after the break, and u3 cannot reach u2.
    y[:, 0], x[:5, 1], allowed[2, 3] = np.nan, np.nan, False
    fit.network.effect[:, 0] = fit.network.effect[0, :, 1] = fit.network.effect[:, 2, 3] = 0
    known = PriorKnowledge(("distance",), distance[..., None], allowed)
    panel = replace(fit.panel, y=y, x=x, link_prior=known)
    found = explain_links(replace(fit, estimator=replace(fit.estimator, panel=panel)), geography)
    assert found.samples.query("model == 'ols'").pairs.tolist() == [90 - 9 - 8 - 1, 90 - 9 - 1]
    slopes = found.coefficients.query("term == 'distance'").coefficient
    assert list(slopes) == pytest.approx([2] * 4, abs=1e-3)
    assert "a prior that depends on distance" in found.notes[0]
