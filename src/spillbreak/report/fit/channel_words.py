"""Sentences on the effects that all receivers share: the mean own effect and the channels."""

from typing import Any

import pandas as pd

from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.estimator.core.network_tables import channels_table
from spillbreak.number_text import number
from spillbreak.text import label, listing

TITLE = "Own effect and channels"
BRACKETS = "The brackets hold 95% intervals."
_MOST_NAMED = 4
"""The most estimates of one term that a sentence lists. More are left to the table."""


def distinct_rows(fit: Estimates) -> pd.DataFrame:
    """The rows of `channels_table`, once for each distinct network, with its `periods` added."""
    table, labels = channels_table(fit), {r.number: r.label for r in spillover_regimes(fit)}
    table.insert(1, "periods", table["regime"].map(labels))
    return table.dropna(subset="periods")


def is_clear(rows: pd.DataFrame) -> pd.Series:
    """Whether each 95% interval leaves out zero."""
    return (rows["low"] > 0) | (rows["high"] < 0)


def with_interval(row: Any) -> str:
    """An estimate with its 95% interval, such as "0.500 (0.200 to 0.800)"."""
    return f"{number(row.estimate)} ({number(row.low)} to {number(row.high)})"


def channel_sentences(fit: Estimates) -> list[str]:
    """A sentence on the mean own effect, on each channel, and on `shared` if it is clear."""
    rows, sentences = distinct_rows(fit), []
    for term, found in rows.groupby("term", sort=False):
        if term == "shared" and not is_clear(found).any():
            continue
        start = {
            "own": "The mean own effect",
            "shared": "The response to what all sources share",
        }.get(str(term), f"The effect through {label(term)}")
        ending = ", but that cannot be told from a common shock" * (term == "shared")
        sentences.append(f"{start} is {_sizes(fit, found)}{ending}.")
    return sentences + [BRACKETS] * bool(sentences)


def _sizes(fit: Estimates, rows: pd.DataFrame) -> str:
    """One term's estimates for a sentence or, if they are many, how many of them are clear."""
    if len(rows) > _MOST_NAMED:
        return f"clearly not zero in {is_clear(rows).sum() or 'none'} of its {len(rows)} estimates"
    several_x, several_networks = len(fit.panel.x_names) > 1, len(spillover_regimes(fit)) > 1
    sizes = [
        with_interval(row)
        + f" for {row.covariate}" * several_x
        + f" from {row.periods}" * several_networks
        for row in rows.itertuples()
    ]
    return " and ".join(filter(None, [", ".join(sizes[:-1]), sizes[-1]]))


def beyond_channels(fit: Estimates) -> str:
    """The end of a statement about links, such as ", beyond trade". It is empty with no channels.

    It is needed because the links are only what the channels leave.
    """
    channels = fit.panel.channels
    return f", beyond {listing(channels.names)}" if channels else ""
