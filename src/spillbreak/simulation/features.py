"""Panels that each need one feature of a fit, in any kind of noise."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Floats
from spillbreak.panel.panel import Panel, PriorKnowledge
from spillbreak.simulation.noises import Sampler, Unrelated
from spillbreak.simulation.planting import (
    PRIVATE_EFFECT,
    PlantedPanel,
    plant,
    plant_break,
    plant_change,
    sparse_network,
)

N_PERIODS, N_UNITS = 38, 24
SHORT, LONG, FEW_UNITS = 20, 100, 15
BURN_IN = 20
MISSING = 0.1
BY_DISTANCE, BY_BORDER = (1.5, -12.0), (-4.5, 4.0)
"""The intercept and the weight in the log odds of a link. Each gives about two links a receiver."""


def varied_links(rng: Generator, sample: Sampler) -> PlantedPanel:
    """Links of either sign, from 0.1, which can hardly be seen, to 1, which cannot be missed."""
    noise, x, *_ = sample(N_PERIODS, N_UNITS)
    sizes = rng.uniform(0.1, 1, (N_UNITS, N_UNITS))
    return plant(noise, x, _signed(rng, sparse_network(rng, N_UNITS, 1.0)) * sizes)


def two_changes(rng: Generator, sample: Sampler) -> PlantedPanel:
    """A break at which only two links change. Each appears, goes, doubles or flips its sign."""
    noise, x, *_ = sample(LONG, FEW_UNITS)
    before = _signed(rng, sparse_network(rng, FEW_UNITS, 1.0))
    after = before.copy()
    kinds = np.array([(0, 1), (1, 0), (1, 2), (1, -1)])
    for pair in rng.choice(np.argwhere(~np.eye(FEW_UNITS, dtype=bool)), 2, replace=False):
        before[*pair], after[*pair] = rng.choice([-1, 1]) * rng.choice(kinds)
    return plant_change(noise, x, before, after, int(rng.integers(40, 61)))


def two_clear_changes(rng: Generator, sample: Sampler) -> PlantedPanel:
    """`two_changes` with half the noise, so that a change is ten standard errors and not five."""

    def quieter(n_periods: int, n_units: int) -> Unrelated:
        drawn = sample(n_periods, n_units)
        return drawn._replace(noise=drawn.noise / 2)

    return two_changes(rng, quieter)


def idle_date(rng: Generator, sample: Sampler) -> PlantedPanel:
    noise, x, *_ = sample(N_PERIODS, FEW_UNITS)
    draw = plant(noise, x, sparse_network(rng, FEW_UNITS, 0.5))
    return replace(draw, tested_date=int(rng.integers(12, 27)))


def known_date(rng: Generator, sample: Sampler) -> PlantedPanel:
    noise, x, *_ = sample(N_PERIODS, FEW_UNITS)
    draw = plant_break(rng, noise, x, 0.5, int(rng.integers(12, 27)))
    return replace(draw, tested_date=draw.date)


def own_lag(rng: Generator, sample: Sampler, size: float = 0.6) -> PlantedPanel:
    """A short panel in which y follows its own lag. The twin is given that lag as a plain z."""
    noise, x, *_ = sample(BURN_IN + SHORT, N_UNITS)
    links = sparse_network(rng, N_UNITS, size)
    noise = noise + rng.standard_normal(N_UNITS)
    y = autoregression(x @ links.T + noise, PRIVATE_EFFECT * np.eye(N_UNITS)[None])
    draw = plant(noise[BURN_IN:], x[BURN_IN:], links, y[BURN_IN - 1 : -1])
    return replace(draw, panel=replace(draw.panel, own_lags=1), twins={"plain": draw.panel})


def clear_own_lag(rng: Generator, sample: Sampler) -> PlantedPanel:
    """`own_lag` with links strong enough to tell the lag from autocorrelated errors."""
    return own_lag(rng, sample, size=1.2)


def granger(rng: Generator, sample: Sampler) -> PlantedPanel:
    noise = sample(BURN_IN + LONG, FEW_UNITS).noise
    links = stable_network(rng, FEW_UNITS, n_lags=1)
    draw = plant(noise[BURN_IN:], autoregression(noise, links)[BURN_IN - 1 : -1], links[0])
    return replace(draw, panel=replace(draw.panel, x_lags_of_y=(1,)))


def gaps(rng: Generator, sample: Sampler) -> PlantedPanel:
    """A panel with missing cells. One twin is complete, and one is cut to what a pair has left."""
    noise, x, z, _ = sample(N_PERIODS, N_UNITS)
    draw = plant(noise, x, sparse_network(rng, N_UNITS, 0.5), z)
    panel, left = with_gaps(rng, draw.panel), round((1 - MISSING) ** 2 * N_PERIODS)
    shorter = draw.panel.take_periods(rng.integers(N_PERIODS - left + 1) + np.arange(left))
    return replace(draw, panel=panel, twins={"complete": draw.panel, "shorter": shorter})


def prior(rng: Generator, sample: Sampler, n_units: int = N_UNITS) -> PlantedPanel:
    """Links follow real borders, or else the distances between points in a unit square.

    One twin has no covariate, and the other has the same one with its units shuffled.
    """
    noise, x, _, borders = sample(SHORT, n_units)
    places = rng.random((n_units, 2))
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    covariate: Floats = distances if borders is None else borders.astype(float)
    intercept, weight = BY_DISTANCE if borders is None else BY_BORDER
    linked = rng.logistic(size=covariate.shape) < intercept + weight * covariate
    draw = plant(noise, x, np.where(linked & ~np.eye(n_units, dtype=bool), 0.6, 0.0))
    known = PriorKnowledge(("covariate",), covariate[:, :, None], np.ones_like(linked))
    useless = replace(draw.panel, link_prior=known.take_units(rng.permutation(n_units)))
    twins = {"none": draw.panel, "useless": useless}
    return replace(draw, panel=replace(useless, link_prior=known), twins=twins, prior_weight=weight)


def contiguity(rng: Generator, sample: Sampler) -> PlantedPanel:
    """`prior` on real borders. It takes all 49 states, since a few of them would seldom touch."""
    return prior(rng, sample, n_units=49)


def with_gaps(rng: Generator, panel: Panel) -> Panel:
    """The panel less a tenth of its cells: late starts, early exits and scattered holes."""
    absent = np.zeros(panel.y.shape, dtype=bool)
    late, early = rng.choice(panel.n_units, (2, panel.n_units // 8), replace=False)
    for units, periods in ((late, absent), (early, absent[::-1])):
        for unit in units:
            periods[: int(rng.uniform(0.15, 0.4) * panel.n_periods), unit] = True

    def holed(values: Floats) -> Floats:
        missing, count = absent.copy(), round(MISSING * absent.size) - absent.sum()
        missing.flat[rng.choice(np.flatnonzero(~absent), count, replace=False)] = True
        values = values.copy()
        values[missing] = np.nan
        return values

    return replace(panel, y=holed(panel.y), x=holed(panel.x), z=holed(panel.z))


def stable_network(rng: Generator, n_units: int, n_lags: int, size: float = 0.3) -> Floats:
    """Lags × receivers × sources: each unit's first lag, and sparse links at one lag each."""
    while True:
        lag = rng.integers(n_lags, size=(n_units, n_units))
        links = _signed(rng, sparse_network(rng, n_units, size)) * np.eye(n_lags)[:, lag]
        links[0] += size * np.eye(n_units)
        companion = np.eye(n_lags * n_units, k=-n_units)
        companion[:n_units] = np.hstack(list(links))
        if np.abs(np.linalg.eigvals(companion)).max() < 0.95:
            return links


def autoregression(shocks: Floats, links: Floats) -> Floats:
    """The VAR that `shocks` drive from a past of zeros. `links` is lags × receivers × sources.

    >>> autoregression(np.ones((3, 1)), np.array([[[0.5]], [[0.25]]])).ravel().tolist()
    [1.0, 1.5, 2.0]
    """
    y = shocks.copy()
    for period in range(len(y)):
        for lag, each in enumerate(links[:period], start=1):
            y[period] += each @ y[period - lag]
    return y


def _signed(rng: Generator, links: Floats) -> Floats:
    return links * rng.choice([-1, 1], links.shape)
