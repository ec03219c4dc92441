"""What follows from a fit's networks: changes, connectedness, channels and the links' prior."""

import numpy as np
import pandas as pd

from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.tables import break_dates, labels_index, pair_rows
from spillbreak.panel.moments import spread


def changes_table(estimates: Estimates) -> pd.DataFrame:
    """Every pair at every break, with the `probability` of a change if the method has that."""
    panel, network = estimates.panel, estimates.network
    dates = labels_index(break_dates(panel, estimates.dating.breaks))
    table, at = pair_rows(panel, len(dates))
    table.insert(0, "break_date", dates[at[0]])
    table["before"], table["after"] = network.effect[:-1][at] + 0.0, network.effect[1:][at] + 0.0
    if network.probability is not None:
        table["probability"] = np.nan if network.changed is None else network.changed[at]
    return table


def connectedness_table(estimates: Estimates) -> pd.DataFrame:
    """What each unit sends to the others and receives from them, in each regime.

    A link counts for |effect| × sd(source's x) / sd(receiver's y), over the whole sample.
    """
    panel = estimates.panel
    effect = estimates.network.effect * ~np.eye(panel.n_units, dtype=bool)[..., None]
    of_y = spread(panel.y)
    size = (np.abs(effect) * spread(panel.x)).sum(axis=-1) / np.where(of_y, of_y, np.inf)[:, None]
    regime, unit = np.indices(size.shape[:2]).reshape(2, -1)
    table = pd.DataFrame({"regime": regime, "unit": labels_index(panel.units)[unit]})
    for prefix, values in (("links_", effect.any(axis=-1)), ("", size)):
        sent, received = values.sum(axis=1).ravel(), values.sum(axis=2).ravel()
        table[f"{prefix}sent"], table[f"{prefix}received"] = sent, received
        table[f"{prefix}net"] = sent - received
    return table


def channels_table(estimates: Estimates) -> pd.DataFrame:
    """Each `term` that all receivers share, in every regime, for every covariate.

    A term that the data say nothing of has no row.
    """
    columns = ["estimate", "std_error", "low", "high", "p_value"]
    if (found := estimates.network.channels) is None:
        terms, values = pd.Index([], dtype=str), np.empty((0, 0, 0, len(columns)))
    else:
        of, terms = found.uncertainty, pd.Index(found.terms, dtype=str)
        values = np.stack([found.estimate, of.std_error, of.low, of.high, found.p_value], axis=-1)
    regime, covariate, term = at = np.nonzero(np.isfinite(values[..., 0]))
    names = labels_index(estimates.panel.x_names)
    labels = pd.DataFrame({"regime": regime, "covariate": names[covariate], "term": terms[term]})
    return labels.join(pd.DataFrame(values[at], columns=columns))


def link_prior_table(estimates: Estimates) -> pd.DataFrame:
    """What one unit of each pair covariate adds to the log odds of a link, with a 95% interval."""
    known, weights = estimates.panel.link_prior, estimates.network.prior_weights
    columns = ["estimate", "std_error", "low", "high"]
    if known is None or weights is None:
        names, values = [], np.empty((0, len(columns)))
    else:
        of = weights.uncertainty
        names = list(known.names)
        values = np.column_stack([weights.estimate, of.std_error, of.low, of.high])
    table = pd.DataFrame(values, columns=columns)
    table.insert(0, "term", pd.Index(names, dtype=str))
    return table
