"""The channels of a study of countries, from the covariates that its regressions use."""

from collections.abc import Sequence

import pandas as pd

from spillbreak.errors import InputError
from spillbreak.explain.pairs import read_pair_files
from spillbreak.panel.panel import Channels, Panel
from spillbreak.reading.pairs.channels import channels_of, check_channels, lone_receivers
from spillbreak.text import listing

_MEANINGS = {
    "trade": "Trade weighs a source by the receiver's mean imports from it, as in Coe and Helpman",
    "distance": "Distance weighs a source by its closeness, the inverse of its distance",
    "language": "Language weighs equally the sources that share a language with the receiver",
    "border": "Border weighs the receiver's neighbours equally",
}


def country_channels(
    names: Sequence[str], paths: Sequence[str], panel: Panel
) -> tuple[Channels | None, list[str]]:
    """Channels weighted by each covariate's mean over the panel's years, and notes on them.

    A channel with no data, or whose effect these countries cannot show, is left out with a note. It
    is no mistake, since a study may inherit `names` and have other sources or countries.
    """
    means, years = pd.DataFrame(), dict[str, list[str]]()
    if paths:
        means, years = read_pair_files(paths, panel.units).over(panel.periods)
    channels, kept, notes = None, dict[str, pd.Series](), []
    for name in dict.fromkeys(names):
        if name not in means or means[name].isna().all():
            notes.append(f"The channel {name} is left out, for lack of data.")
            continue
        weights = 1 / means[name].where(means[name] > 0) if name == "distance" else means[name]
        wider = channels_of(pd.DataFrame(kept | {name: weights}).reset_index(), panel)
        try:
            check_channels(wider, panel)
        except InputError:
            notes.append(f"The channel {name} is left out, since these countries cannot show it.")
            continue
        channels, kept[name] = wider, weights
        span = f", over {years[name][0]} to {years[name][-1]}" if name in years else ""
        notes.append(f"{_MEANINGS[name]}{span}.")
    if gaps := [f"{v.isna().sum():,} for {n}" for n, v in kept.items() if v.isna().any()]:
        notes.append(f"Pairs with no data get no weight: {listing(gaps)}.")
    return channels, notes + (lone_receivers(channels, panel) if channels else [])
