"""Units that are aggregates of others, and would have false links with all their members."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.panel.moments import mean, median
from spillbreak.reading.columns import keys_of
from spillbreak.reading.screening.weighted_means import MOST_SEARCHED, weighted_means
from spillbreak.text import listing

_SURE = re.compile(
    r"(grand |sub)?totals?|.*\btotal|average|all \w+|world|global|arab world|not classified"
    r"|.*\b(euro ?(area|zone)|european union|oecd|(high|low|middle).income|ibrd|ida)\b.*"
    r"|.*\b(countries|economies|aggregates?|small states|demographic dividend|situations)\b.*"
    r"|(eu|ea|eea|oecd)[-_ ]?\d\d(_\d{4}|oecd)?|g-?(7|10|20)"
    r"|wld|owid_wrl|wxoecd|emu|euu|oed|oecde|efta|asean(-5)?|brics|opec"
)
# The World Bank's and Eurostat's, which may be something else in a panel of firms.
_CODES = {
    *("AFE", "AFW", "ARB", "CEB", "CSS", "EAP", "EAR", "EAS", "ECA", "ECS", "FCS", "HIC", "HPC"),
    *("IBD", "IBT", "IDB", "IDX", "INX", "LAC", "LCN", "LDC", "LIC", "LMC", "LMY", "LTE", "MEA"),
    *("MIC", "MNA", "NAC", "NOC", "OEC", "OSS", "PRE", "PSS", "PST", "SAS", "SSA", "SSF", "SST"),
    *("TEA", "TEC", "TLA", "TMN", "TSA", "TSS", "UMC", "EU", "EA", "EEA"),
}
_LARGE_COUNTRIES = {"USA", "DEU", "FRA", "GBR", "JPN", "CHN", "IND", "BRA", "ZAF", "DE", "FR", "IT"}
_PLACE = r"africa|asia|europe|americas?|pacific|caribbean|oceania|middle east|offshoots|baltics"
_PART = (
    r"(north|south|east|west)+(ern)?|central|latin|sub|saharan?|middle|and|the|emerging|developing"
)
_REGION = re.compile(rf"(?!south.?africa$)(?=.*({_PLACE}))(({_PLACE}|{_PART})\W*)+(\(.*\))?")
# The nation and its regions, as the BEA and the Census list them among the states. Their weights
# drift with population, so their values seldom give them away.
_LARGE_STATES = {"california", "texas", "florida", "new york"}
_OF_STATES = re.compile(
    r"united states\W*|u\.?s\.?a?|(new england|mideast|great lakes|plains|(rocky )?mountain"
    r"|(far |mid)?west|south|(north|south)(east|west)|(middle|south) atlantic|pacific"
    r"|(east|west) (north|south) central)( region| division)?"
)
_EXACT = 0.05
"""The most that rounding leaves of an aggregate, as a share of its changes."""
_FEWEST_VALUES = 6
"""Dummies and small counts add up by chance."""


def named_aggregates(units: Sequence[str], aliases: Mapping[str, Iterable[str]]) -> list[str]:
    """A region is one only beside units that are no regions."""
    names = {u: [k for name in (u, *aliases.get(u, ())) for k in keys_of(name)] for u in units}
    has_countries = any(name.upper() in _LARGE_COUNTRIES for own in names.values() for name in own)
    sure = {unit for unit, own in names.items() if any(map(_SURE.fullmatch, own))}
    regions = {unit for unit, own in names.items() if any(map(_REGION.fullmatch, own))}
    regions |= _CODES.intersection(units) if has_countries else set()
    if _LARGE_STATES.intersection(name for own in names.values() for name in own):
        regions |= {unit for unit, own in names.items() if any(map(_OF_STATES.fullmatch, own))}
    if len(sure | regions) + 2 > len(units):
        regions = set()
    if len(sure) == len(units):  # Such as income groups, beside nothing else.
        sure = set()
    return [unit for unit in units if unit in sure | regions]


def summed_units(values: Mapping[str, Floats], units: Sequence[str]) -> dict[str, str]:
    """Each unit that is a sum or a mean of others in some variable, and how in words."""
    found: dict[str, str] = {}
    for name, series in values.items():
        weighted = ((at, members, "weighted mean") for at, members in weighted_means(series))
        for at, members, how in (*_made_of_others(series, *_candidates(series)), *weighted):
            is_all = len(members) == len(units) - 1 > 3
            which = "the others" if is_all else listing((units[m] for m in members), most=3)
            found.setdefault(units[at], f"the {how} of {which} in {name}")
    return found


def _candidates(series: Floats) -> tuple[Ints, Flags]:
    """Units, and a row for each that marks its possible members: all others, or those that
    explain it.
    """
    seen = np.isfinite(series)
    has_data, units = seen.any(axis=0), np.arange(series.shape[1])
    nearest = np.zeros(0, int)
    if has_data.sum() > 2:
        totals, counts = np.nansum(series, axis=1)[:, None], seen.sum(axis=1)[:, None]
        made = totals / 2, totals / np.maximum(counts, 1)
        distances = np.array([mean(np.abs(series - each)) for each in made])
        nearest = np.where(has_data, distances, np.inf).argmin(axis=1)
    changes = np.diff(series, axis=0)
    changes = changes[2 * np.isfinite(changes).sum(axis=1) > has_data.sum()]
    whole = np.flatnonzero(np.isfinite(changes).all(axis=0) & (np.abs(changes).sum(axis=0) > 0))
    explaining = np.zeros((len(whole), len(units)), bool)
    if len(whole) > 2:
        weights = _weights(changes[:, whole])
        explaining[:, whole] = weights > weights.max(axis=1, keepdims=True) / 2
    members = np.vstack([has_data & (units != nearest[:, None]), explaining])
    has_several = members.sum(axis=1) > 1
    return np.concatenate([nearest, whole])[has_several], members[has_several]


def _weights(changes: Floats) -> Floats:
    """A row for each unit: its regression on the others. Where units outnumber periods, weights
    that may not be negative still find a small group.
    """
    changes = changes / np.abs(changes).max()
    sizes = np.maximum(np.linalg.norm(changes, axis=0), 1e-150)
    scaled, (periods, units) = changes / sizes, changes.shape
    weights = np.zeros((units, units))
    if periods >= 2 * units or (periods > units > MOST_SEARCHED):
        precision = np.linalg.inv(scaled.T @ scaled + 1e-10 * np.eye(units))
        weights = np.eye(units) - precision / np.diag(precision)[:, None]
    elif units <= MOST_SEARCHED:
        from scipy.optimize import nnls

        # A last row charges a little for the weights' sum, so that few units explain it.
        rows = np.vstack([scaled, np.full(units, 0.03)])
        for at, is_other in enumerate(~np.eye(units, dtype=bool)):
            weights[at, is_other] = nnls(
                rows[:, is_other], np.append(scaled[:, at], 0), maxiter=50 * units
            )[0]
    return np.asarray(weights * sizes[:, None] / sizes)


def _made_of_others(series: Floats, units: Ints, members: Flags) -> Iterator[tuple[int, Ints, str]]:
    """The candidates that are the "sum" or the "mean" of their members, each with those members.

    All are tried at once, a column each, on the periods in which two or more members have data.
    """
    seen = np.isfinite(series)
    counts, totals = seen @ members.T.astype(float), np.where(seen, series, 0) @ members.T
    own = np.where(counts > 1, series[:, units], np.nan)
    n_distinct = (np.diff(np.sort(own, axis=0), axis=0) > 0).sum(axis=0) + 1
    gaps_last = np.argsort(np.isnan(own), axis=0, kind="stable")
    changes = np.diff(np.take_along_axis(own, gaps_last, axis=0), axis=0)
    # A straight line is the mean of many others by chance, so only uneven changes count.
    most = _EXACT * median(np.abs(changes - median(changes)))
    is_sum, is_mean = (
        np.sqrt(mean((own - made) ** 2)) < most for made in (totals, totals / np.maximum(counts, 1))
    )
    for at in np.flatnonzero((is_sum | is_mean) & (n_distinct >= _FEWEST_VALUES)):
        parts, rows = np.flatnonzero(members[at]), np.isfinite(own[:, at])
        distances = np.sqrt(np.mean((series[:, parts] - own[:, [at]])[rows] ** 2, axis=0))
        # A copy of one unit is no aggregate of it and a tiny other.
        if not (distances <= 2 * most[at]).any():
            yield units[at], parts, "sum" if is_sum[at] else "mean"
