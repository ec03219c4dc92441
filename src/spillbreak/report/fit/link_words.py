"""Which of a fit's links its summary and report single out, and what they say of them."""

from itertools import zip_longest

import numpy as np
import pandas as pd

from spillbreak.estimator.core import network_tables, tables
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.number_text import number
from spillbreak.panel.moments import spread
from spillbreak.report.fit.channel_words import beyond_channels, is_clear
from spillbreak.text import counted, label, listing

CHANGED = 0.5
"""A link is named as changed if that is likelier than this. Links are listed by the same rule."""
_FALSE_SHARE = 0.10
"""The q-value up to which a sentence counts the links."""
_FEWEST_FOR_WEIGHTS = 5
"""The fewest linked pairs from which the link prior's weights are interpreted.

A logit with fewer events than this says next to nothing of its covariates.
"""
_LINK_COLUMNS = ["effect", "std_error", "low", "high", "probability", "q_value"]


def strongest_links(fit: Estimates, most: int) -> pd.DataFrame:
    """Each network's `most` largest links, by the effect of one standard deviation of x."""
    links, panel = _reported(fit), fit.panel
    source = tables.labels_index(panel.units).get_indexer(links["source"])
    covariate = tables.labels_index(panel.x_names).get_indexer(links["covariate"])
    links = links.assign(size=links["effect"].abs() * spread(panel.x)[source, covariate])
    links = links.sort_values(["regime", "size"], ascending=[True, False], kind="stable")
    columns = ["regime", "source", "receiver", "covariate", *_LINK_COLUMNS]
    return links.groupby("regime").head(most).filter(columns)


def _reported(fit: Estimates) -> pd.DataFrame:
    """The links between two units, once for each distinct network."""
    links = tables.links_table(fit).query("effect != 0")
    distinct = links["regime"].isin([regime.number for regime in spillover_regimes(fit)])
    return links[distinct & (links["source"] != links["receiver"])]


def changed_links(fit: Estimates) -> pd.DataFrame:
    """The links that probably changed at each break, by their probability and then by size."""
    changes = network_tables.changes_table(fit).query(f"probability > {CHANGED}")
    order = np.lexsort(
        [
            -(changes["after"] - changes["before"]).abs(),
            -changes["probability"].round(2),
            pd.factorize(changes["break_date"])[0],
        ]
    )
    columns = ["break_date", "source", "receiver", "covariate", "before", "after", "probability"]
    return changes.iloc[order][columns]


def no_links(fit: Estimates) -> str:
    """What a table of links says when it has no rows."""
    return f"The fit finds no link between any two units{beyond_channels(fit)}."


def uncertainty_sentences(fit: Estimates) -> list[str]:
    """How many of the links are likely to be false, or that the method cannot say."""
    if fit.network.probability is None:
        return [
            f"The {fit.settings.method} method gives no standard error, interval or q-value for a "
            "link, nor the probability that one changed."
        ]
    links = _reported(fit)
    if links.empty:
        return []
    noun = "link" if len(fit.panel.x_names) == 1 else "effect"
    return [
        f"Of {counted(len(links), noun)} between units, "
        f"{_have((links['q_value'] <= _FALSE_SHARE).sum())} a q-value of at most "
        f"{_FALSE_SHARE:.2f}. Among all those reported, the expected number of false ones is "
        f"{(1 - links['probability']).sum():,.1f}."
    ]


def _have(count: int) -> str:
    return f"{count:,} have" if count > 1 else f"{count or 'none'} has"


def change_sentences(fit: Estimates) -> list[str]:
    """For each break in the spillovers, a sentence that names the links that probably changed.

    There is none if the method gives no probability of a change.
    """
    if fit.network.changed is None:
        return []
    changes, sentences = changed_links(fit), []
    dates = tables.break_dates(fit.panel, fit.dating.breaks)
    for date, kind, test in zip_longest(dates, fit.dating.kinds, fit.dating.evidence):
        if kind == "private":
            continue
        pairs = changes.loc[changes["break_date"] == date, ["source", "receiver"]].drop_duplicates()
        named = [
            f"{label(source)}'s own effect"
            if source == receiver
            else f"{label(source)} to {label(receiver)}"
            for source, receiver in pairs.itertuples(index=False)
        ]
        verdict = (
            f"{counted(len(named), 'link')} probably changed: {listing(named, most=3)}"
            if named
            else "no single link is likely to have changed"
        )
        if named and test and test.p_values.get("spillover", 1) >= test.level:
            verdict = f"the test supports no break in the links, but if there is one, {verdict}"
        sentences.append(f"After {label(date)}, {verdict}.")
    return sentences


def connectedness_sentences(fit: Estimates) -> list[str]:
    """For each network with a link, its largest net sender and its largest net receiver."""
    table, sentences = network_tables.connectedness_table(fit), []
    regimes = spillover_regimes(fit)
    for regime in regimes:
        net = table[table["regime"] == regime.number].set_index("unit")["net"]
        if net.max() > 0:
            sentences.append(
                f"{f'From {regime.label}, the' if len(regimes) > 1 else 'The'} largest net sender "
                f"is {label(net.idxmax())}, and the largest net receiver is {label(net.idxmin())}."
            )
    return sentences


def has_too_few_links(fit: Estimates) -> bool:
    """Whether so few pairs are linked that the link prior's weights mean nothing."""
    return _linked_pairs(fit) < _FEWEST_FOR_WEIGHTS


def _linked_pairs(fit: Estimates) -> int:
    return int(np.any([regime.linked for regime in spillover_regimes(fit)], axis=0).sum())


def prior_sentences(fit: Estimates) -> list[str]:
    """How many pairs the link prior rules out, and which covariates make a link likelier."""
    if (known := fit.panel.link_prior) is None:
        return []
    # Own lags rule out a unit's link to itself, which is no pair that the user named.
    ruled_out = int((fit.panel.pairs_between & ~known.allowed).sum())
    sentences = [f"The link prior rules out {counted(ruled_out, 'pair')}."] * bool(ruled_out)
    weights = network_tables.link_prior_table(fit)
    if weights.empty:
        return sentences
    if has_too_few_links(fit):
        count = _linked_pairs(fit)
        return [
            *sentences,
            f"The {fit.settings.method} method links "
            f"{'only ' + counted(count, 'pair') if count else 'no pair'} of units, so it cannot "
            f"say whether a link depends on {listing(weights['term'])}: its "
            "weights are little more than their prior, and nothing should be read into them.",
        ]
    clear = is_clear(weights)
    sentences += [
        f"A link is {'more' if row.estimate > 0 else 'less'} likely where {label(row.term)} is "
        f"higher (weight {number(row.estimate)}, 95% interval {number(row.low)} to "
        f"{number(row.high)})."
        for row in weights[clear].itertuples()
    ]
    if not clear.all():
        unclear = listing(weights.loc[~clear, "term"])
        sentences.append(f"There is no clear evidence that a link depends on {unclear}.")
    return sentences
