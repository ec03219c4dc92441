"""How close one fit came to the truth.

Each function returns scores named "table/regime/measure". The regime is empty where it does not
apply. `averages` turns many replications' scores into the study's tables.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.core.values import KINDS, Breaks, Network, PrivateEffects, regimes
from spillbreak.simulation.draw import Truth

Scores = dict[str, float]

LEVEL = 0.95
PROBABILITY_BINS = 10
_REGIME_NAMES = {1: ("",), 2: ("before", "after"), 3: ("before", "between", "after")}


def hausdorff(found: Sequence[int], true: Sequence[int]) -> int:
    """The furthest that a date in either set lies from the other set.

    >>> hausdorff([10, 14], [12, 25])
    11
    """
    gaps = np.abs(np.subtract.outer(found, true))
    return int(max(gaps.min(axis=0).max(), gaps.min(axis=1).max()))


def score_dates(found: Breaks, truth: Truth, n_periods: int) -> Scores:
    distance = hausdorff([b.position for b in found], [b.position for b in truth.breaks])
    return {"break_date//hausdorff_ratio": distance / n_periods}


def score_kind(best_single: Breaks) -> Scores:
    """The paper's table: which kind wins among the models with exactly one break."""
    return {f"break_type//chose_{kind}": float(best_single[0].kind == kind) for kind in KINDS}


def score_choice(chosen: Breaks, truth: Truth) -> Scores:
    """The criterion's free choice, in which no break is a candidate too."""
    right = [b.kind for b in chosen] == [b.kind for b in truth.breaks]
    return {"break_type//right_kind": float(right), "break_type//found_break": float(bool(chosen))}


def score_network(network: Network, truth: Truth) -> Scores:
    """The paper's three measures for each regime, over the pairs off the diagonal."""
    pairs = ~np.eye(truth.links.shape[1], dtype=bool)
    scores = {}
    for regime, name in enumerate(_REGIME_NAMES[len(truth.links)]):
        found, true = network.effect[regime, :, :, 0][pairs], truth.links[regime][pairs]
        linked = true != 0
        if linked.any():
            scores[f"network/{name}/nonzeros_found"] = float(np.mean(found[linked] != 0))
        if not linked.all():
            scores[f"network/{name}/zeros_found"] = float(np.mean(found[~linked] == 0))
        scores[f"network/{name}/rmse"] = float(np.sqrt(np.mean((found - true) ** 2)))
    return scores


def score_probabilities(network: Network, truth: Truth) -> Scores:
    """For each tenth of the probability scale: the pairs, their probabilities and their links."""
    if network.probability is None:
        return {}
    pairs = ~np.eye(truth.links.shape[1], dtype=bool)
    distinct = [0, *(r + 1 for r, each in enumerate(truth.breaks) if each.kind != "private")]
    probability = network.probability[distinct, :, :, 0][:, pairs].ravel()
    linked = truth.links[distinct][:, pairs].ravel() != 0
    return tally_probabilities(probability, linked)


def tally_probabilities(probability: Floats, linked: Flags, table: str = "calibration") -> Scores:
    bins = np.minimum((probability * PROBABILITY_BINS).astype(int), PROBABILITY_BINS - 1)
    return {
        f"{table}/{index}/{name}": float(total)
        for name, weights in (("pairs", None), ("expected", probability), ("links", linked))
        for index, total in enumerate(np.bincount(bins, weights, PROBABILITY_BINS))
    }


def score_private_effects(effects: PrivateEffects, found: Breaks, truth: Truth) -> Scores:
    """The error, its square and whether the 95% interval covers, averaged over the groups.

    Estimated groups are matched to the true ones by the order of their effects.
    """
    starts = [span.start for span in regimes(found, effects.spans[-1].stop)]
    scores = {}
    for regime, name in enumerate(_REGIME_NAMES[len(starts)]):
        span = next(i for i, each in enumerate(effects.spans) if starts[regime] < each.stop)
        order = np.argsort(effects.estimate[span, :, 0])
        at = (span, order, 0)
        error = effects.estimate[at] - truth.private_effects[regime]
        margin = stdtrit(effects.degrees_of_freedom[at], (1 + LEVEL) / 2) * effects.std_error[at]
        scores[f"private_effect/{name}/bias"] = float(error.mean())
        scores[f"private_effect/{name}/squared_error"] = float(np.mean(error**2))
        scores[f"private_effect/{name}/coverage"] = float(np.mean(np.abs(error) <= margin))
    return scores


def score_date_intervals(intervals: Sequence[Ints], truth: Truth) -> Scores:
    """Whether each break's interval holds its true date, and how many dates it holds."""
    covered = [b.position in each for b, each in zip(truth.breaks, intervals, strict=True)]
    return {
        "date_interval//coverage": float(np.mean(covered)),
        "date_interval//length": float(np.mean([len(each) for each in intervals])),
    }
