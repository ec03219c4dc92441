"""Draw a panel from a design, with the truth behind it."""

import zlib
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.core.values import Breaks, regimes
from spillbreak.panel.panel import Panel
from spillbreak.simulation.designs import DGP

PRIVATE_EFFECT = 1.5
GROUP_GAP = 1.5


@dataclass(frozen=True, eq=False)
class Truth:
    """What generated a panel. The regimes lie between the breaks, whatever their kinds."""

    breaks: Breaks
    links: Floats
    """Regimes × receivers × sources."""
    private_effects: Floats
    """Regimes × groups, in rising order within a regime."""
    membership: Ints


def draw(design: DGP, seed: int, replication: int) -> tuple[Panel, Truth]:
    """One replication's panel. It depends on these three arguments and on nothing else.

    >>> panel, truth = draw(DGP(15, 50), seed=1, replication=0)
    >>> panel.x.shape, truth.links.shape
    ((50, 15, 1), (2, 15, 15))
    """
    rng = np.random.default_rng([seed, zlib.crc32(design.name.encode()), replication])
    membership = rng.permutation(np.arange(design.n_units) % design.n_groups)
    truth = Truth(design.breaks, _links(design, rng), _private_effects(design), membership)
    x = _spillover_covariate(design, rng)
    z = _private_covariate(design, x, rng)
    y = rng.standard_normal(design.n_units) + _noise(design, rng)
    for regime, span in enumerate(regimes(truth.breaks, design.n_periods)):
        y[span] += x[span] @ truth.links[regime].T
        y[span] += z[span] * truth.private_effects[regime, membership]
    units, periods = tuple(range(design.n_units)), tuple(range(1, design.n_periods + 1))
    return Panel(y, x[:, :, None], z[:, :, None], units, periods), truth


def _private_effects(design: DGP) -> Floats:
    signs = [1.0]
    for each in design.breaks:
        signs.append(signs[-1] if each.kind == "spillover" else -signs[-1])
    offsets = GROUP_GAP * (np.arange(design.n_groups) - (design.n_groups - 1) / 2)
    return PRIVATE_EFFECT * np.array(signs)[:, None] + offsets


def _links(design: DGP, rng: Generator) -> Floats:
    networks = [_network(design, rng, first=True)]
    for each in design.breaks:
        if each.kind == "private":
            networks.append(networks[-1])
        elif design.variant == "weak_break":
            networks.append(_nudged(networks[-1], rng))
        else:
            networks.append(_network(design, rng, first=False))
    return np.array(networks)


def _network(design: DGP, rng: Generator, first: bool) -> Floats:
    n = design.n_units
    density = np.full(n, 0.25)  # by source
    weights = np.ones((n, n))
    if design.network == "continuous":
        density[:] = 0.3 if first else 0.5
        weights = rng.normal(1.0, np.sqrt(0.5), (n, n))
    match design.variant:
        case "mixed_signs":
            weights *= rng.choice([-1.0, 1.0], (n, n))
        case "hubs":
            density[:] = 0.05
            density[rng.choice(n, max(1, n // 8), replace=False)] = 0.8
        case "very_sparse":
            density[:] = 1 / n
        case "empty":
            density[:] = 0.0
    return np.where(rng.random((n, n)) < density, weights, 0.0)


def _nudged(network: Floats, rng: Generator) -> Floats:
    """The network with a fifth of its links moved by 0.3, each up or down."""
    links = np.flatnonzero(network)
    moved = rng.choice(links, round(len(links) / 5), replace=False)
    nudged = network.copy()
    nudged.flat[moved] += rng.choice([-0.3, 0.3], len(moved))
    return nudged


def _spillover_covariate(design: DGP, rng: Generator) -> Floats:
    x = rng.standard_normal((design.n_periods, design.n_units))
    if design.variant in ("correlated_x", "growth_like_x"):
        x = np.sqrt(0.5) * (x + rng.standard_normal((design.n_periods, 1)))
    if design.variant in ("persistent_x", "growth_like_x"):
        x = _autoregressive(x, 0.7) * np.sqrt(1 - 0.7**2)
    if design.variant in ("nonzero_mean_x", "growth_like_x"):
        x += 1.0
    return x


def _private_covariate(design: DGP, x: Floats, rng: Generator) -> Floats:
    shocks = rng.standard_normal(x.shape)
    if design.variant != "dependent_z":
        return x.mean(axis=0) + shocks
    own_part = _autoregressive(shocks, 0.7) * np.sqrt(1 - 0.7**2)
    return own_part + 0.8 * x + 0.5 * np.roll(x, 1, axis=1)


def _noise(design: DGP, rng: Generator) -> Floats:
    shape = (design.n_periods, design.n_units)
    noise = rng.standard_normal(shape)
    match design.variant:
        case "unequal_noise":
            noise *= rng.permutation(np.geomspace(1 / 3, 3, design.n_units))
        case "heavy_tails":
            noise = rng.standard_t(3, shape) / np.sqrt(3)
        case "common_shock":
            noise += rng.standard_normal((design.n_periods, 1))
    return _autoregressive(noise, 0.6) if design.errors == "ar1" else noise


def _autoregressive(shocks: Floats, persistence: float) -> Floats:
    """An AR(1) in each column, started from its stationary variance."""
    series = shocks.copy()
    series[0] /= np.sqrt(1 - persistence**2)
    for period in range(1, len(series)):
        series[period] += persistence * series[period - 1]
    return series
