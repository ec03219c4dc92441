"""What `pooled` makes of its draws, given draws that are made up, against plain twins."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats
from scipy.stats import sem
from stages import layout_of

from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.channel_terms import channel_terms
from spillbreak.estimator.pooled.disputes import disputed
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.model import State
from spillbreak.estimator.pooled.noise import Precision
from spillbreak.estimator.pooled.own_effects import own_chances
from spillbreak.estimator.pooled.sampler import Batch, SampledChains
from spillbreak.panel.panel import Channels, Panel, PriorKnowledge

N, T, TERMS = 6, 20, ("own", "trade", "shared")


def two_networks(**options):
    """Each series has a scale of its own, and the sources share a factor."""
    rng = np.random.default_rng(0)
    y, x, z = rng.normal(size=(3, T, N, 2)) * rng.uniform(1, 9, (3, 1, N, 2))
    x += 9 * rng.normal(size=(T, 1, 1))
    panel = Panel(y[..., 0], x, z, tuple("ABCDEF"), tuple(range(2000, 2000 + T)))
    panel = replace(panel, x_names=("rd", "tax"), z_names=("school", "age"))
    known = PriorKnowledge(("near", "rich"), rng.normal(size=(N, N, 2)), np.ones((N, N), bool))
    panel = replace(panel, link_prior=known, channels=Channels(("trade",), rng.random((N, N, 1))))
    return layout_of(panel, 8, **options)


@pytest.mark.parametrize("changes", [False, True])
@pytest.mark.parametrize("options", [{}, {"penalty": 2}, {"nonnegative": True}])
def test_an_own_effect_is_distinct_where_it_is_clear_or_like_the_others(options, changes):
    layout, rng = two_networks(**options), np.random.default_rng(1)
    data, weights = layout.data, rng.uniform(0.5, 2, (N, T))
    smallest = tuning.SMALLEST_SIZE * options.get("penalty", 1)
    # What the units share ranges from nothing to more than the smallest size.
    shared, apart = rng.normal(size=(50, 1, 2, 1)), rng.normal(size=(50, N, 2, 2 * N))
    links = (shared + apart / 2) * smallest * data.units
    expected = np.zeros(links.shape)
    for draw, network, covariate in np.ndindex(50, 2, 2):
        t = {}
        for i, j in np.argwhere(data.own & (np.arange(2 * N) % 2 == covariate)):
            variances = [1 / (weights[i, s] @ data.design.x[s, j] ** 2) for s in layout.spans]
            value = links[draw, i, network, j]
            if changes:
                t[i, j] = (value - links[draw, i, 0, j]) / np.sqrt(sum(variances))
            elif value < 0 and "nonnegative" in options:
                t[i, j] = 0
            else:
                t[i, j] = value / np.sqrt(variances[network])
        median = np.median(list(t.values()))
        clear = N * median**2 > smallest**2 and abs(median) > stats.iqr(list(t.values()))
        for (i, j), value in t.items():
            alike = clear and abs(value - median) < abs(value)
            expected[draw, i, network, j] = alike or abs(value) > 2 * options.get("penalty", 1)
    expected = expected.mean(axis=0).swapaxes(1, 2)[data.own]
    assert 0.1 < expected.mean() < 0.9
    noise = Precision(weights, np.zeros(N))
    np.testing.assert_allclose(own_chances(layout, links, noise, changes), expected)


@pytest.mark.parametrize("time_effects", [False, True])
def test_the_channel_terms_are_those_of_the_links_in_the_panels_units(time_effects):
    layout, rng = two_networks(time_effects=time_effects), np.random.default_rng(1)
    data, panel, state = layout.data, layout.data.panel, State.start(layout, 0.1)
    for each in (state.common, state.faint.values, state.distinct, state.controls.coefficients):
        each[:] = rng.normal(size=each.shape)
    parts = *state.link_parts(), state.distinct
    given = {
        "channels": state.common[:, : len(data.channels)],
        "responses": state.proxy_responses(),
    }
    (found,) = channel_terms(
        Fit(state, [SimpleNamespace(links=sum(parts), faint=parts[1], **given)])
    )
    known, faint, distinct = (data.by_pair(each * data.link_scale[:, None]) for each in parts)
    between = ~np.eye(N, dtype=bool)

    own = np.einsum("riik->rk", known + faint + distinct) / N
    np.testing.assert_allclose(found[..., 0], own)
    by_trade = found[:, None, :, 1] * panel.channel_shares[between]
    np.testing.assert_allclose(by_trade, known[:, between])

    x = panel.x.reshape(T, -1) - panel.x.mean(axis=0).ravel()
    rises = np.linalg.lstsq(x, data.proxies.T)[0].reshape(N, 2, -1).sum(axis=0)
    slopes = (
        state.controls.coefficients[:, layout.proxies] + state.common[:, None, layout.shared_terms]
    )
    shared = (faint[:, between].sum(axis=1) + data.design.unit_scale @ slopes @ rises.T) / N
    assert rises.size
    np.testing.assert_allclose(found[..., 2], np.nan if time_effects else shared)


def sample_of(layout, chances, **traces):
    """The chances are chains × batches × links, and the traces chains × draws × the rest."""
    parts = {name: np.split(each, chances.shape[1], axis=1) for name, each in traces.items()}

    def batch(chain, at):
        traces = {name: each[at][chain] for name, each in parts.items()}
        return Batch(SimpleNamespace(chance=chances[chain, at]), traces, *[None] * 4)

    batches = [
        [batch(chain, at) for at in range(chances.shape[1])] for chain in range(len(chances))
    ]
    return SampledChains(
        [SimpleNamespace(state=SimpleNamespace(layout=layout))] * len(chances), batches
    )


def test_rhat_and_the_links_errors_compare_the_halves_of_all_chains():
    rng = np.random.default_rng(0)
    chances, trace = rng.random((3, 4, 5)), rng.normal(size=(3, 20, 4)).cumsum(axis=1)
    trace[..., 2:] = 0, np.nan
    drawn = sample_of(None, chances, terms=trace, effects=trace, pair_weights=trace)
    np.testing.assert_allclose(drawn.link_errors, sem(chances.reshape(6, 2, 5).mean(axis=1)))
    halves = trace[..., :2].reshape(6, 10, 2)
    within, between = halves.var(axis=1, ddof=1).mean(axis=0), halves.mean(axis=1).var(0, ddof=1)
    np.testing.assert_allclose(drawn.rhats["terms"], [*np.sqrt(9 / 10 + between / within), 1, 1])


def test_disputes_are_named_in_the_panels_words_with_the_worst_link_first():
    layout, rng = two_networks(), np.random.default_rng(0)
    chances = np.full((2, 2, *layout.usable.shape), 0.1)
    shapes = {"terms": (2, 2, 3), "effects": (1, 4), "pair_weights": (2,)}
    traces = {name: rng.normal(size=(2, 2000, *shape)) for name, shape in shapes.items()}
    assert not list(disputed(sample_of(layout, chances, **traces), TERMS))

    receiver, source = np.argsort(layout.data.receivers), np.argsort(layout.data.sources)
    chances[1, :, receiver[0], 1, 2 * source[3] + 1] = 1.0
    chances[1, :, receiver[4], 0, 2 * source[1]] = 0.9
    traces["terms"][1, :, 1, 0, 1] += 5
    traces["effects"][1, :, 0, 1::2] += 5
    traces["pair_weights"][1, :, 1] += 5
    assert list(disputed(sample_of(layout, chances, **traces), TERMS)) == [
        "the link from D to A through tax in 2008 to 2019 (probability 0.10 to 1.00)",
        "the link from B to E through rd in 2000 to 2007 (probability 0.10 to 0.90)",
        "the channel term 'trade' through rd in 2008 to 2019",
        "the private effect of 'age'",
        "the weight of 'rich' in the link prior",
    ]
