"""Panels drawn from the model, with the truth that made them."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from spillbreak.estimator.core.values import Break
from spillbreak.panel.panel import Channels, Panel


@dataclass(frozen=True)
class Truth:
    breaks: tuple
    links: np.ndarray  # regimes × receivers × sources × covariates
    private: np.ndarray  # regimes × units × covariates
    membership: np.ndarray


def planted_panel(
    n_units=10,
    n_periods=60,
    breaks=((20, "spillover"),),
    density=0.2,
    effects=(1.5,),
    noise=0.5,
    n_x=1,
    n_z=1,
    x_mean=0.0,
    seed=0,
):
    """A panel and its truth. Links have weight 1, and `effects` has one entry a group.

    A break redraws the network, flips the sign of the private effect, or both.
    """
    rng = np.random.default_rng(seed)
    breaks = tuple(Break(*each) for each in breaks)
    x = x_mean + rng.normal(size=(n_periods, n_units, n_x))
    z = rng.normal(size=(n_periods, n_units, n_z))
    membership = np.arange(n_units) % len(effects)

    def network():
        return (rng.random((n_units, n_units, n_x)) < density).astype(float)

    links, private = [network()], [np.outer(np.array(effects)[membership], np.ones(n_z))]
    for each in breaks:
        links.append(links[-1] if each.kind == "private" else network())
        private.append(private[-1] if each.kind == "spillover" else -private[-1])
    y = rng.normal(size=n_units) + noise * rng.normal(size=(n_periods, n_units))
    edges = pairwise([0, *(each.position for each in breaks), n_periods])
    for (start, stop), gamma, delta in zip(edges, links, private, strict=True):
        y[start:stop] += np.einsum("tjk,ijk->ti", x[start:stop], gamma)
        y[start:stop] += (z[start:stop] * delta).sum(axis=2)

    def names(letter, count):
        return (letter,) if count == 1 else tuple(f"{letter}{k + 1}" for k in range(count))

    units = tuple(f"u{i:02d}" for i in range(n_units))
    periods = tuple(range(1961, 1961 + n_periods))
    panel = Panel(y, x, z, units, periods, "y", names("x", n_x), names("z", n_z))
    return panel, Truth(breaks, np.array(links), np.array(private), membership)


def autoregressive(shape, root, seed):
    series = np.random.default_rng(seed).normal(size=shape)
    for t in range(1, len(series)):
        series[t] += root * series[t - 1]
    return series


def long_frame(panel):
    """One row a unit and period, with the columns `unit` and `time` and the panel's names."""
    index = pd.MultiIndex.from_product([panel.periods, panel.units], names=["time", "unit"])
    values = np.concatenate([panel.y[..., None], panel.x, panel.z], axis=2)
    columns = [panel.y_name, *panel.x_names, *panel.z_names]
    return pd.DataFrame(values.reshape(len(index), -1), index, columns).reset_index()


def channel_panel(own=0.5, through=0.8, n_units=12, n_periods=50, seed=0):
    """No single link, but a mean own effect, and one `through` trade. Borders carry nothing."""
    panel, _ = planted_panel(n_units, n_periods, (), density=0, seed=seed)
    rng = np.random.default_rng([seed, 1])
    weights = rng.random((n_units, n_units, 2)) ** 3 * (1 - np.eye(n_units))[..., None]
    trade, x = weights[..., 0] / weights[..., 0].sum(axis=1, keepdims=True), panel.x[..., 0]
    y = panel.y + own * x + through * x @ trade.T
    return replace(panel, y=y, channels=Channels(("trade", "border"), weights))


def channel_table(panel):
    """A panel's channels, as a user would give them."""
    pairs = pd.MultiIndex.from_product([panel.units] * 2, names=["receiver", "source"])
    weights = panel.channels.weights.reshape(len(pairs), -1)
    return pd.DataFrame(weights, pairs, list(panel.channels.names)).reset_index()
