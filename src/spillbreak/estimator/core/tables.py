"""Estimates as tidy frames, with the user's labels."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.values import Breaks, Dating, Evidence, PrivateEffects, regimes
from spillbreak.panel.moments import spread, varies
from spillbreak.panel.panel import Panel
from spillbreak.text import label

LOW_WEIGHT = 0.25
"""The weight below which a period or cell is reported. Its noise is then over twice the usual."""
LOWEST_SHOWN = 5
"""How many of those periods or cells a summary names."""


def break_dates(panel: Panel, breaks: Breaks) -> list[Hashable]:
    """The last period of each old regime."""
    return [panel.periods[each.position - 1] for each in breaks]


def labels_index(labels: Sequence[Hashable], name: str | None = None) -> pd.Index:
    """Labels as a flat index, even if they are tuples."""
    return pd.Index(list(labels), name=name, tupleize_cols=False)


def pair_rows(panel: Panel, count: int) -> tuple[pd.DataFrame, tuple[Ints, ...]]:
    """The labels of every pair and covariate, `count` times over, and their place in a network."""
    at = np.nonzero(
        np.broadcast_to(panel.pairs[..., None], (count, *panel.pairs.shape, len(panel.x_names)))
    )
    units, names = labels_index(panel.units), labels_index(panel.x_names)
    columns = {"receiver": units[at[1]], "source": units[at[2]], "covariate": names[at[3]]}
    return pd.DataFrame(columns), at


def links_table(estimates: Estimates) -> pd.DataFrame:
    """Every pair of a receiver and a source, in every regime, for every covariate."""
    network = estimates.network
    table, at = pair_rows(estimates.panel, len(network.effect))
    table.insert(0, "regime", at[0])
    table["effect"] = network.effect[at] + 0.0  # turns −0 into 0
    if network.probability is None:
        return table
    table["probability"] = network.probability[at]
    if network.uncertainty is not None:
        for name in ("std_error", "low", "high"):
            table[name] = getattr(network.uncertainty, name)[at] + 0.0
    table["q_value"] = q_values(network.probability[at], between=at[1] != at[2])
    for name, values in (("mean", network.mean), ("score", network.score)):
        if values is not None:
            table[name] = values[at] + 0.0
    return table


def q_values(probability: Floats, between: Flags) -> Floats:
    """The expected false share among the rows that are at least as likely as each.

    It is the larger of that among all rows and among those `between` two units, since own effects
    are often sure, and would flatter the links of a reader who drops them.

    >>> q_values(np.array([0.5, 1.0, 0.9, 0.9]), np.array([True, False, True, True])).round(3)
    array([0.233, 0.   , 0.1  , 0.1  ])
    """
    levels, rank = np.unique(1 - probability, return_inverse=True)
    counts = np.array([np.bincount(rank), np.bincount(rank, between)])
    shares = (counts * levels).cumsum(axis=1) / np.maximum(counts.cumsum(axis=1), 1)
    return np.maximum.accumulate(shares.max(axis=0))[rank]


def private_effects_table(panel: Panel, breaks: Breaks, effects: PrivateEffects) -> pd.DataFrame:
    """One row an estimate, with its 95% interval. `regime` is the first regime it holds in."""
    starts = [span.start for span in regimes(breaks, panel.n_periods)]
    first_regime = np.array([starts.index(span.start) for span in effects.spans], dtype=np.int64)
    spans, groups, terms = effects.estimate.shape
    term, span, group = np.indices((terms, spans, groups)).reshape(3, -1)
    estimate, error = effects.estimate[span, group, term], effects.std_error[span, group, term]
    freedom = np.broadcast_to(effects.degrees_of_freedom, effects.estimate.shape)[span, group, term]
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = 2 * special.stdtr(freedom, -np.abs(estimate / error))
    margin = special.stdtrit(freedom, 0.975) * error
    return pd.DataFrame(
        {
            "term": labels_index(panel.z_names)[term],
            "regime": first_regime[span],
            "group": _group_labels(effects, group),
            "estimate": estimate,
            "std_error": error,
            "p_value": p_value,
            "low": estimate - margin,
            "high": estimate + margin,
        }
    )


def groups_table(estimates: Estimates) -> pd.DataFrame:
    """Each receiver's group."""
    units, kept = labels_index(estimates.panel.units), estimates.panel.is_receiver
    effects = estimates.private_effects
    groups = _group_labels(effects, effects.membership[kept])
    return pd.DataFrame({"unit": units[kept], "group": groups})


def _group_labels(effects: PrivateEffects, groups: Ints) -> pd.Index | Ints:
    """The groups' names: the user's own if the groups were given, or else numbers from 0."""
    return labels_index(effects.labels)[groups] if effects.labels else groups


def criterion_table(estimates: Estimates) -> pd.DataFrame:
    """The models compared to choose the breaks, then those compared to choose the groups.

    Where the breaks were tested, `p_value` is that of a model's least supported break.
    """

    def row(choice: str, dating: Dating, groups: int, value: float, chosen: bool) -> dict[str, Any]:
        dates = break_dates(estimates.panel, dating.breaks)
        return {
            "choice": choice,
            "breaks": len(dating.breaks),
            "break_in": ", ".join(each.kind for each in dating.breaks) or "none",
            "break_dates": ", ".join(map(label, dates)),
            "groups": groups,
            "criterion": value,
            "chosen": chosen,
        }

    # Find the chosen candidate by its kinds of break, since grouping may have moved its dates.
    candidates = estimates.candidates or (estimates.dating,)
    kinds = sorted(each.kind for each in estimates.dating.breaks)
    alike = [each for each in candidates if sorted(b.kind for b in each.breaks) == kinds]
    picked = min(
        alike,
        key=lambda each: (each.breaks != estimates.dating.breaks, each.criterion),
        default=None,
    )
    rows = [row("breaks", each, 1, each.criterion, each is picked) for each in candidates]
    if (grouping := estimates.grouping) is not None:
        count = estimates.n_groups
        for groups, value in enumerate(grouping.criteria, start=1):
            rows.append(row("groups", grouping.dating, groups, value, groups == count))
    table = pd.DataFrame(rows)
    if any(each.evidence for each in candidates):
        tests = map(_weakest, candidates)
        table["p_value"] = pd.Series([each.p_value if each else np.nan for each in tests])
    return table


def further_evidence(estimates: Estimates) -> Evidence | None:
    """The test of the model with one more break, if the method tried and tested that."""
    count = len(estimates.dating.breaks) + 1
    return next((_weakest(e) for e in estimates.candidates if len(e.breaks) == count), None)


def _weakest(dating: Dating) -> Evidence | None:
    """The test of a model's least supported break, which decides whether the model is supported."""
    return max(dating.evidence, key=lambda each: each.p_value, default=None)


def common_share(estimates: Estimates) -> float:
    """The share of a unit's variance of y that is due to common shocks, averaged over units."""
    errors, y = estimates.network.errors, estimates.panel.y
    assert errors is not None
    common, kept = np.where(np.isnan(y), np.nan, errors.common), varies(y)
    return float(np.mean((spread(common)[kept] / spread(y)[kept]) ** 2))


def down_weighted(estimates: Estimates) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The periods, and the cells, whose `weight` is under `LOW_WEIGHT`. The lowest come first."""
    errors, panel = estimates.network.errors, estimates.panel
    assert errors is not None
    periods, units = labels_index(panel.periods), labels_index(panel.units)
    observed = np.isfinite(panel.y)
    (low,) = np.nonzero((errors.period_weights < LOW_WEIGHT) & observed.any(axis=1))
    period, unit = np.nonzero((errors.cell_weights < LOW_WEIGHT) & observed)
    by_period = pd.DataFrame({"period": periods[low], "weight": errors.period_weights[low]})
    by_cell = pd.DataFrame({"unit": units[unit], "period": periods[period]})
    by_cell["weight"] = errors.cell_weights[period, unit]
    return (
        by_period.sort_values("weight", kind="stable", ignore_index=True),
        by_cell.sort_values("weight", kind="stable", ignore_index=True),
    )


def regimes_table(estimates: Estimates) -> pd.DataFrame:
    """Each regime's periods and links. Density is the share of pairs of two units with a link."""
    panel = estimates.panel
    pairs = int(panel.pairs_between.sum())
    rows = []
    for regime, span in enumerate(regimes(estimates.dating.breaks, panel.n_periods)):
        linked = estimates.network.effect[regime].any(axis=-1)
        own = int(np.trace(linked))
        between = int(linked.sum()) - own
        rows.append(
            {
                "regime": regime,
                "first": panel.periods[span.start],
                "last": panel.periods[span.stop - 1],
                "periods": span.stop - span.start,
                "links": between,
                "own_effects": own,
                "density": between / max(1, pairs),
            }
        )
    return pd.DataFrame(rows)
