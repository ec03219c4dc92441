"""What the readings found, which choices moved it, and which links survived."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spillbreak.checks.variations import LEAVE_OUT, MULTIPLES, OTHER_REGRESSOR, Changes
from spillbreak.estimator.core.diagnosis import choose
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import falls_in_density, spillover_regimes
from spillbreak.estimator.core.tables import break_dates, labels_index, private_effects_table
from spillbreak.text import label

SURVIVAL = 2 / 3
"""A link survives when this share of the readings finds it."""
FALL_MARGIN = 0.10
LINKS_FACTOR = 2
"""A choice moves the fall in density by more than the margin, or the links by over the factor."""


@dataclass(frozen=True, eq=False)
class Reading:
    """A refit with some choices changed, and for a replication also one with two groups."""

    changes: Changes
    fit: Estimates
    two_groups: Estimates | None = None

    @property
    def same_regressor(self) -> bool:
        """Whether it keeps the fit's x. A fit to another says nothing of these links or dates."""
        return self.changes.keys().isdisjoint(OTHER_REGRESSOR)

    @property
    def only_drops_a_unit(self) -> bool:
        return list(self.changes) == [LEAVE_OUT]

    @property
    def votes(self) -> bool:
        """Whether it has a say on a finding about the whole network.

        Those that only drop a unit have none. They are all nearly the fit itself, and so many that
        they would carry any vote.
        """
        return self.same_regressor and not self.only_drops_a_unit


def describe(changes: Changes) -> str:
    """A reading's changes on one line.

    >>> describe({"penalty": 2.0, "time_effects": True}), describe({})
    ('penalty × 2, time_effects = true', 'as fitted')
    """
    parts = [
        f"{name} {'×' if name in MULTIPLES else '='} {value_text(value)}"
        for name, value in changes.items()
    ]
    return ", ".join(parts) or "as fitted"


def value_text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else label(value)


def outcomes(readings: Sequence[Reading]) -> pd.DataFrame:
    """One row a reading. A further break or private effect has its columns numbered from 2."""
    rows = [
        {"reading": describe(each.changes), "changes": len(each.changes), **_found(each.fit)}
        for each in readings
    ]
    dates = [break_dates(each.fit.panel, each.fit.dating.breaks) for each in readings]
    same, votes = [each == dates[0] for each in dates], [each.votes for each in readings]
    return pd.DataFrame(rows).assign(same_dates=same, votes=votes)


def _found(fit: Estimates) -> dict[str, Any]:
    effects = private_effects_table(fit.panel, fit.dating.breaks, fit.private_effects)
    found: dict[str, Any] = {"links": sum(each.n_links for each in spillover_regimes(fit))}
    if fit.candidates:
        found["breaks_picked"] = len(choose(fit.candidates).breaks)
    several = {
        "break_date": break_dates(fit.panel, fit.dating.breaks),
        "fall_in_density": falls_in_density(fit),
        "private_effect": effects["estimate"],
        **{name: effects[name] for name in ("std_error", "p_value", "low", "high")},
    }
    for name, values in several.items():
        found |= {f"{name}_{k}" if k > 1 else name: each for k, each in enumerate(values, start=1)}
    return found


def influence(readings: Sequence[Reading], table: pd.DataFrame) -> pd.DataFrame:
    """For each choice, how many of its values alone move each finding."""
    own = table.iloc[0]
    moved = {}
    if "break_date" in table:
        moved["date"] = ~table["same_dates"]
    fewer, more = np.minimum(table["links"], own["links"]), np.maximum(table["links"], own["links"])
    moved["links"] = more > LINKS_FACTOR * fewer
    if "fall_in_density" in table:
        falls = table.filter(regex="^fall_in_density")
        close = np.isclose(falls, falls.iloc[0], rtol=0, atol=FALL_MARGIN, equal_nan=True)
        moved["fall_in_density"] = ~close.all(axis=1)
    if "private_effect" in table:
        effects = table.filter(regex="^private_effect").to_numpy()
        errors = table.filter(regex="^std_error").to_numpy()
        moved["private_effect"] = (np.abs(effects - effects[0]) > errors[0]).any(axis=1)
    flags = pd.DataFrame(moved)
    alone = flags[table["changes"] == 1]
    names = [next(iter(readings[at].changes)) for at in alone.index]
    by_choice = alone.groupby(np.array(names, dtype=str), sort=False)
    counts = by_choice.sum()
    moves = [", ".join(counts.columns[row > 0]) or "nothing" for row in counts.to_numpy()]
    counts.insert(0, "values", by_choice.size())
    return counts.assign(moves=moves).rename_axis("choice").reset_index()


def link_survival(readings: Sequence[Reading]) -> pd.DataFrame:
    """One row a link of the fit, with the share of the readings that find it with the same sign.

    A reading that has another regressor, or lacks the link's source or receiver, has no say.
    """
    fit = readings[0].fit
    units, regimes = labels_index(fit.panel.units), spillover_regimes(fit)
    effect = np.stack([regime.effect for regime in regimes])
    found, asked = np.zeros((2, *effect.shape))
    for reading in (each for each in readings if each.same_regressor):
        at = units.get_indexer(labels_index(reading.fit.panel.units))
        block = (slice(None), at[:, None], at)
        signs = np.sign([regime.effect for regime in spillover_regimes(reading.fit)])
        asked[block] += 1
        found[block] += signs == np.sign(effect[block])
    links = np.nonzero(effect * ~np.eye(len(units), dtype=bool)[:, :, None])
    regime, receiver, source, covariate = links
    table = pd.DataFrame(
        {
            "regime": np.array([each.number for each in regimes])[regime],
            "source": units[source],
            "receiver": units[receiver],
            "covariate": labels_index(fit.panel.x_names)[covariate],
            "effect": effect[links],
            "share": found[links] / asked[links],
        }
    )
    table["survives"] = table["share"] >= SURVIVAL
    return table.sort_values("share", ascending=False, kind="stable", ignore_index=True)
