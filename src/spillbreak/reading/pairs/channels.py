"""From a user's table of weights to the known channels of spillovers."""

from collections.abc import Collection
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats
from spillbreak.errors import InputError
from spillbreak.panel.panel import Channels, Panel
from spillbreak.reading import limits
from spillbreak.reading.columns import name_key
from spillbreak.reading.options import FileOptions
from spillbreak.reading.pairs.covariates import (
    ALLOWED,
    GivenPairs,
    match_pairs,
    opened,
    pair_arrays,
    unknown_units,
)
from spillbreak.reading.pairs.square import PAIR
from spillbreak.reading.variables.frame import PreparedPanel
from spillbreak.reading.variables.variation import collinear_with
from spillbreak.text import counted, label, listing, option

_CALLED = "The table of channels"
_TAKEN = {
    "own": "is the term for the mean own effect. Rename the column.",
    "shared": "is the term for what all sources share. Rename the column.",
    ALLOWED: f"is no channel. To rule pairs out, use {option('link_prior')}.",
}


def with_channels(
    prepared: PreparedPanel, given: GivenPairs, options: FileOptions
) -> PreparedPanel:
    channels, cautions = read_channels(given, prepared.panel, options, prepared.left_out)
    panel = replace(prepared.panel, channels=channels)
    return replace(prepared, panel=panel, cautions=(*prepared.cautions, *cautions))


def read_channels(
    given: GivenPairs, panel: Panel, options: FileOptions, left_out: Collection[str] = ()
) -> tuple[Channels, tuple[str, ...]]:
    """The weights of a table, a matrix or their file, and cautions. A pair with no row has 0."""
    with opened(given, "channels", panel, options) as table:
        for name in table.frame.columns:
            if name_key(name) in _TAKEN:
                raise InputError(f"{label(name)!r} {_TAKEN[name_key(name)]}")
        pairs, cautions = match_pairs(table, panel, _CALLED, options.decimal, mirror=False)
        cautions += unknown_units(table, panel, _CALLED, left_out)
        weights = pairs.drop(columns=[*PAIR, "period"], errors="ignore")
        for name in weights.columns[(weights < 0).any()]:
            row = pairs.loc[weights[name].idxmin()]
            raise InputError(
                f"{name!r} is {row[name]:g} from {label(row['source'])} to "
                f"{label(row['receiver'])}, and a weight cannot be negative. Give amounts or "
                "shares, and not their logs, with 0 for no partner."
            )
        channels = channels_of(pairs, panel)
        check_channels(channels, panel)
    is_between = pairs["source"] != pairs["receiver"]
    if empty := [f"{n:,} of {name}" for name, n in weights[is_between].isna().sum().items() if n]:
        cautions.append(f"{_CALLED} has empty cells, which count as 0: {listing(empty)}.")
    if "period" in pairs:
        cautions.append(
            "A channel's weights cannot change over time, so each is its mean over the "
            f"{counted(pairs['period'].nunique(), 'period')} that the table shares with the panel."
        )
    return channels, (*cautions, *_unused(channels, panel), *lone_receivers(channels, panel))


def channels_of(pairs: pd.DataFrame, panel: Panel) -> Channels:
    """From a table as `match_pairs` gives it. What it lacks counts as 0, in any period."""
    names, sums = pair_arrays(pairs, panel, "sum")
    periods = pairs["period"].nunique() if "period" in pairs else 1
    return Channels(names, np.nan_to_num(sums) / periods)


def check_channels(channels: Channels, panel: Panel) -> None:
    """Refuse a channel whose effect cannot be estimated."""
    if len(channels.names) > limits.MAX_CHANNELS:
        raise InputError(
            f"It has {len(channels.names):,} channels, and the limit is {limits.MAX_CHANNELS}. "
            "Keep only the columns of weights that you need."
        )
    pairs, shares = panel.pairs_between & panel.allowed, _shares(channels, panel)
    even = pairs / np.maximum(pairs.sum(axis=1, keepdims=True), 1)
    earlier: dict[str, Floats] = {}
    for name, values in zip(channels.names, shares[pairs].T, strict=True):
        if not values.any():
            raise InputError(
                f"{name!r} is 0 or empty for every pair of two units that may be linked. Give some "
                "pairs a positive weight, or remove the column."
            )
        if np.allclose(values, even[pairs], rtol=1e-7, atol=0):
            raise InputError(
                f"{name!r} gives all of each receiver's sources the same weight, so it cannot be "
                "told from the term 'shared', which every fit has. Remove the column."
            )
        if used := collinear_with(values, earlier):
            raise InputError(
                f"As shares of each receiver's sum, {name!r} is collinear with {listing(used)}, so "
                "their effects cannot be told apart. Remove one of them."
            )
        earlier[name] = values


def lone_receivers(channels: Channels, panel: Panel) -> list[str]:
    """For each channel, the receivers that have no partner in it."""
    lone = panel.is_receiver[:, None] & (_shares(channels, panel).sum(axis=1) == 0)
    cautions = []
    for at, name in enumerate(channels.names):
        if units := [panel.units[unit] for unit in np.flatnonzero(lone[:, at])]:
            weights = channels.weights[..., at] * panel.pairs_between
            is_one_way = bool(panel.pairs.all()) and not (weights * weights.T).any()
            cautions.append(
                f"In the channel {name}, {listing(units)} {'have' if units[1:] else 'has'} no "
                "partner, and so no effect through it."
                + " No pair has a weight both ways: each direction needs its own."
                * is_one_way
            )
    return cautions


def _shares(channels: Channels, panel: Panel) -> Floats:
    return replace(panel, channels=channels).channel_shares


def _unused(channels: Channels, panel: Panel) -> list[str]:
    diagonal, banned = np.eye(panel.n_units, dtype=bool), panel.pairs_between & ~panel.allowed
    places = {
        "a unit's weight on itself is not used: the term 'own' covers that effect": diagonal,
        "the weights of pairs that the link prior rules out are not used": banned,
    }
    return [
        f"In the channel{'s' * (len(names) > 1)} {listing(names)}, {reason}."
        for reason, place in places.items()
        if (names := list(compress(channels.names, channels.weights[place].any(axis=0))))
    ]
