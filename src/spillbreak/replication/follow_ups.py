"""What the scorecard leaves open: the total spillover, the paper's groups, and what is in x."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spillbreak.answers.effects import effects
from spillbreak.checks.tally import Reading
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.estimator.core.tables import break_dates, private_effects_table
from spillbreak.estimator.core.values import Dating
from spillbreak.estimator.pipeline import estimate_at
from spillbreak.replication.claims import Claims
from spillbreak.replication.direction import named_found
from spillbreak.text import label

WHOLE = "both"


@dataclass(frozen=True, eq=False)
class FollowUps:
    """Every fit is at the date of the paper's method."""

    totals: pd.DataFrame
    """The rows of `effects`, for each `method`."""
    date: str
    groups: pd.DataFrame
    """One row a `method` and one of the paper's groups: its `countries`, the `paper`'s effect, and
    ours. It is empty unless the paper has a group for every country, and both are in use."""
    parts: pd.DataFrame
    """One row a `part` of x: before the break, its `links`, its `own_positive` and `own_negative`
    effects, and the named links as `printed` and `exchanged`. Empty if no reading has a part."""


def follow_up(claims: Claims, fits: Sequence[Estimates], readings: Sequence[Reading]) -> FollowUps:
    """`fits` has one for each method, of which the paper's comes first."""
    dating = Dating(fits[0].dating.breaks)
    parts = {
        each.changes["part"]: estimate_at(each.fit.estimator, dating)
        for each in readings
        if list(each.changes) == ["part"]
    }
    rows = [
        {"part": name, **_before(claims, fit)} for name, fit in ({WHOLE: fits[0]} | parts).items()
    ]
    at_date = [fits[0], *(estimate_at(fit.estimator, dating) for fit in fits[1:])]
    totals = pd.concat(
        {fit.settings.method: effects(fit).table for fit in at_date}, names=["method"]
    )
    (date,) = break_dates(fits[0].panel, dating.breaks)
    return FollowUps(
        totals.reset_index(level="method").reset_index(drop=True),
        label(date),
        _papers_groups(claims, fits, dating),
        pd.DataFrame(rows * bool(parts)),
    )


def _papers_groups(claims: Claims, fits: Sequence[Estimates], dating: Dating) -> pd.DataFrame:
    split = claims.claim("group_members").paper
    group_of = {country: group for group, members in enumerate(split) for country in members}
    membership = np.array([group_of.get(unit, -1) for unit in fits[0].panel.units])
    if set(membership) != {0, 1}:
        return pd.DataFrame()
    paper = [claims.claim(f"{size}_effect").paper["estimate"] for size in ("smaller", "larger")]
    tables = []
    for fit in fits:
        found = estimate_at(fit.estimator, dating, membership).private_effects
        table = private_effects_table(fit.panel, dating.breaks, found)
        given = {
            "method": fit.settings.method,
            "countries": np.bincount(membership),
            "paper": paper,
        }
        tables.append(pd.DataFrame(given).join(table[["estimate", "std_error", "p_value"]]))
    return pd.concat(tables, ignore_index=True)


def _before(claims: Claims, fit: Estimates) -> dict[str, Any]:
    regime = spillover_regimes(fit)[0]
    own = np.diag(regime.effect[..., 0])
    named = [link for link in claims.named_links if set(link) <= set(fit.panel.units)]
    return {
        "links": regime.n_links,
        "own_positive": int((own > 0).sum()),
        "own_negative": int((own < 0).sum()),
        **named_found(fit, named),
    }
