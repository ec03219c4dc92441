"""The scorecard: for each claim, is it reproduced, and is it robust?"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spillbreak.checks.power import LITTLE
from spillbreak.errors import InputError
from spillbreak.estimator.core.settings import Settings
from spillbreak.replication import measures
from spillbreak.replication.claims import COEFFICIENTS, Claim, Claims, Rules
from spillbreak.replication.measures import ReadingResults
from spillbreak.replication.verdicts import holds, written

NOT_APPLICABLE = "not applicable"
NOT_CHECKED = "not checked"
CANNOT_TELL = "cannot tell"
_WORDS = {True: "yes", False: "no", None: NOT_APPLICABLE}
_NEARBY = 0.05 * np.arange(-3, 4)
"""Around the calibrated level, these fit the paper's simulation tables about equally well."""


@dataclass(frozen=True, eq=False)
class Scorecard:
    table: pd.DataFrame
    """One row a claim. `alternative` is our value with `demean_first` set the other way, and
    `ours_exchanged` our value with every link's source and receiver exchanged. `earlier` and
    `later` are our values with the break moved by a period. `power` is that of the claim's test,
    and `if_true` the share of the planted panels in which the claim comes back."""
    claims: Claims
    n_readings: int
    most_in_a_reading: int
    """The most claims in the text that any one reading reproduces."""
    demean_first: bool
    by_level: pd.DataFrame
    """For each `level` near the fit's own, its links and the claims in the text that it reproduces,
    as `printed` and `exchanged`."""
    lacking: tuple[str, ...]
    """The paper's pair covariates that have no data. The claims that need them are not checked."""
    powers: Mapping[str, float]
    """For each test, the share of the planted panels that pass it."""
    n_planted: int

    @property
    def findings(self) -> pd.DataFrame:
        """The claims in the paper's text."""
        return self.table[self.table["topic"] != COEFFICIENTS]

    @property
    def coefficients(self) -> pd.DataFrame:
        return self.table[self.table["topic"] == COEFFICIENTS]

    def row(self, claim_id: str) -> pd.Series:
        return self.table.set_index("id").loc[claim_id]


def nearby_levels(settings: Settings) -> list[float]:
    """Of the standardised selection, if the fit has it."""
    levels = np.round(settings.selection_level + _NEARBY, 10)
    return levels[levels > 0].tolist() if settings.standardised else []


def score(
    claims: Claims,
    main: ReadingResults,
    alternative: ReadingResults,
    readings: Sequence[ReadingResults],
    p_values: Mapping[str, float],
    nearby: Sequence[ReadingResults] = (),
    lacking: Sequence[str] = (),
    *,
    moved: Sequence[ReadingResults] = (),
    planted: Sequence[ReadingResults] = (),
    planted_p_values: pd.DataFrame | None = None,
) -> Scorecard:
    """Judge each claim on our main reading, on the alternative one, and on all the readings.

    `moved` has the break a period earlier, and then later. `planted` has the main reading on panels
    in which it is true, and `planted_p_values` their tests. A reading in which a claim cannot be
    computed counts against it, and so does a test that could not be run.
    """
    if main.fit.dating.kinds != ("spillover",) or main.fit.private_effects.membership.any():
        raise InputError(
            "The paper's claims are about a model with one break in the spillovers and one group. "
            "Set `model` to `{breaks: 1, break_in: spillover, groups: 1}`, or remove `claims`."
        )
    passed = pd.DataFrame(planted_p_values) <= claims.rules.robust_level
    powers = passed.mean().to_dict()
    table = pd.DataFrame(
        _row(claims, each, main, alternative, readings, p_values)
        | _steadiness(claims, each, main, moved, planted)
        | {"power": powers.get(each.test, np.nan)}
        for each in claims.claims
    )
    table["robust"] = [_robust(row, claims.rules) for row in table.to_dict("records")]
    unchecked = [bool(lacking) and each.needs_pairs for each in claims.claims]
    verdicts = ["reproduced", "robust", "alternative_reproduced", "reproduced_exchanged"]
    table.loc[unchecked, verdicts] = NOT_CHECKED
    table.loc[unchecked, ["share_of_readings", "if_true"]] = np.nan
    held = np.array(table.pop("held").tolist(), dtype=bool)[table["topic"] != COEFFICIENTS]
    most = int(held.sum(axis=0).max(initial=0))
    by_level = pd.DataFrame(
        [
            (
                each.fit.settings.selection_level,
                *(regime.n_links for regime in each.regimes),
                _count_reproduced(claims, each),
                _count_reproduced(claims, each.exchanged),
            )
            for each in nearby
        ],
        columns=["level", "links_before", "links_after", "printed", "exchanged"],
    )
    demean_first = main.fit.settings.demean_first
    return Scorecard(
        table,
        claims,
        len(readings),
        most,
        demean_first,
        by_level,
        tuple(lacking),
        powers,
        len(planted),
    )


def _measure(claim: Claim, evidence: ReadingResults) -> Any:
    return getattr(measures, claim.measure)(evidence, **claim.given)


def _holds(claims: Claims, claim: Claim, evidence: ReadingResults) -> bool:
    return bool(holds(claim.rule, claim.paper, _measure(claim, evidence), claims.rules))


def _count_reproduced(claims: Claims, evidence: ReadingResults) -> int:
    findings = (claim for claim in claims.claims if claim.topic != COEFFICIENTS)
    return sum(_holds(claims, claim, evidence) for claim in findings)


def _steadiness(
    claims: Claims,
    claim: Claim,
    main: ReadingResults,
    moved: Sequence[ReadingResults],
    planted: Sequence[ReadingResults],
) -> dict[str, Any]:
    """The planted panels say how often a claim comes back only if it is true of them."""
    values = [written(claim.rule, _measure(claim, each), claim.paper) for each in moved]
    is_true = planted and (claim.imposed or _holds(claims, claim, main))
    return {
        **dict(zip(("earlier", "later"), values or ("", ""), strict=True)),
        "holds_if_moved": all(_holds(claims, claim, each) for each in moved),
        "if_true": np.mean([_holds(claims, claim, each) for each in planted])
        if is_true
        else np.nan,
    }


def _robust(row: Mapping[str, Any], rules: Rules) -> str:
    """A hurdle that the claim would mostly miss even if true does not count against it."""
    if row["reproduced"] == NOT_APPLICABLE or np.isnan(row["share_of_readings"]):
        return NOT_APPLICABLE
    excused = []
    if row["share_of_readings"] < rules.robust_share or not row["holds_if_moved"]:
        excused.append(row["if_true"] < rules.robust_share)
    if row["test"] and not row["p_value"] <= rules.robust_level:
        excused.append(row["power"] < LITTLE)
    return "yes" if not excused else CANNOT_TELL if all(excused) else "no"


def _row(
    claims: Claims,
    claim: Claim,
    main: ReadingResults,
    alternative: ReadingResults,
    readings: Sequence[ReadingResults],
    p_values: Mapping[str, float],
) -> dict[str, Any]:
    rules = claims.rules
    ours, exchanged, other, *rest = (
        _measure(claim, each) for each in (main, main.exchanged, alternative, *readings)
    )
    reproduced = holds(claim.rule, claim.paper, ours, rules)
    held = [bool(holds(claim.rule, claim.paper, each, rules)) for each in rest]
    share = np.mean(held) if held else np.nan
    p_value = p_values.get(claim.test, np.nan) if claim.test else np.nan
    return {
        "id": claim.id,
        "topic": claim.topic,
        "claim": claim.claim,
        "paper": written(claim.rule, claim.paper),
        "ours": written(claim.rule, ours, claim.paper),
        "reproduced": _WORDS[reproduced],
        "robust": None,  # It needs the columns that follow.
        "share_of_readings": share,
        "test": claim.test or "",
        "p_value": p_value,
        "alternative": written(claim.rule, other, claim.paper),
        "alternative_reproduced": _WORDS[holds(claim.rule, claim.paper, other, rules)],
        "rule": claim.rule,
        "ours_exchanged": written(claim.rule, exchanged, claim.paper),
        "reproduced_exchanged": _WORDS[holds(claim.rule, claim.paper, exchanged, rules)],
        "held": held,
    }
