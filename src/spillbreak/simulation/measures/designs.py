"""The measures of the designs' breaks, networks and groups. Most are the paper's."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats
from spillbreak.checks.break_test import break_test
from spillbreak.estimator.core.diagnosis import choose
from spillbreak.estimator.core.values import Kind
from spillbreak.simulation.averages import over_paper, over_papers_mean
from spillbreak.simulation.designs import HARDER, SUITES
from spillbreak.simulation.fits import REGIME_NAMES, DesignFit
from spillbreak.simulation.measures.calibration import OF_LINKS
from spillbreak.simulation.measures.measure import Headline, Measure, Scores, given
from spillbreak.simulation.measures.topics import IN_DESIGNS, ON_HARDER, ON_INFERENCE, ON_PAPER

PERMUTATIONS = 199


def _chose(kind: Kind, label: str) -> Measure:
    """The measure of whether `kind` wins among the models with one break, where there is one."""

    def score(fit: DesignFit) -> bool | None:
        one = len(fit.truth.breaks) == 1
        return choose(fit.estimates.candidates, breaks=1).kinds == (kind,) if one else None

    headline = Headline("Right kind, among one-break models", {"suite": "paper", "break_in": kind})
    return _kind(label, score, [headline])


def _date_distance(fit: DesignFit) -> float:
    """The Hausdorff distance: how far an estimated or true date lies, at most, from the others."""
    found, true = ([each.position for each in dates] for dates in (fit.breaks, fit.truth.breaks))
    gaps = np.abs(np.subtract.outer(given(found or None), true))
    return max(gaps.min(axis=0).max(), gaps.min(axis=1).max())


def _by_regime(score: Callable[[Floats, Floats], float | None]) -> Callable[[DesignFit], dict]:
    """Apply `score` to each regime's estimated and true links, over the pairs off the diagonal."""
    return lambda fit: {
        name: score(fit.network.effect[at, :, :, 0][fit.pairs], fit.truth.links[at][fit.pairs])
        for at, name in enumerate(REGIME_NAMES[len(fit.truth.links)])
    }


def _p_value(fit: DesignFit) -> float:
    """The break test's p-value. A search that tested its first break has made this very test."""
    made = (each.evidence[0] for each in fit.estimates.candidates if len(each.evidence) == 1)
    return (next(made, None) or break_test(fit.estimates, PERMUTATIONS)).p_value


def _with_spread(cells: pd.DataFrame) -> pd.DataFrame:
    """Give a design with no rejection, which has no spread, that of the lowest rate allowed."""
    at_lowest = (0.03 * 0.97 / cells.reps) ** 0.5
    return cells.assign(std_error=cells.std_error.where(cells.value > 0, at_lowest))


def tally(fit: DesignFit) -> Scores:
    """The totals for the calibration of links. A network that does not break counts once."""
    if fit.network.probability is None:
        return {}
    distinct = [0, *(r + 1 for r, each in enumerate(fit.truth.breaks) if each.kind != "private")]
    probability = fit.network.probability[distinct, :, :, 0][:, fit.pairs]
    return OF_LINKS.tally(probability, fit.truth.links[distinct][:, fit.pairs] != 0)


_measure = partial(Measure, where=IN_DESIGNS)
_kind, _network = partial(_measure, "break_type"), partial(_measure, "network")
_to_paper = partial(ON_PAPER.aim, average=True, scale=over_papers_mean)
_size = partial(ON_INFERENCE.aim, low=0.03, high=0.07, scale=_with_spread, break_in="none")

chose_spillover = _chose("spillover", "Chose γ")
chose_private = _chose("private", "Chose δ")
chose_both = _chose("both", "Chose both")
CHOSE = {"spillover": chose_spillover, "private": chose_private, "both": chose_both}
right_kind = _kind(
    "Right kind",
    lambda fit: choose(fit.estimates.candidates).kinds == tuple(b.kind for b in fit.truth.breaks),
    [Headline("Right kind, no break allowed too")],
    ON_PAPER.aim("Right kind of break", low=0.99, average=True),
    ON_PAPER.aim("Right kind of break", low=0.9),
)
found_break = _kind(
    "False break",
    lambda fit: bool(choose(fit.estimates.candidates).breaks),
    [Headline("A break found where there is none", {"suite": "no_break"})],
    ON_PAPER.aim("A break found where there is none", high=0.05, average=True, suite="no_break"),
    ON_PAPER.aim("A break found where there is none", high=0.05, suite="no_break"),
    ON_HARDER.aim("A break found where there is none", high=0.1, break_in="none"),
)
hausdorff_ratio = _measure(
    "break_date",
    "Date distance / T",
    lambda fit: _date_distance(fit) / fit.estimates.panel.n_periods,
    [Headline("Date distance / T")],
    _to_paper("Date distance, × the paper's", high=0.5),
)
nonzeros_found = _network(
    "Nonzeros found",
    _by_regime(lambda found, true: np.mean(found[true != 0] != 0) if true.any() else None),
    [Headline("Nonzeros found")],
)
zeros_found = _network(
    "Zeros found",
    _by_regime(lambda found, true: None if true.all() else np.mean(found[true == 0] == 0)),
    [Headline("Zeros found")],
)
rmse = _network(
    "Network RMSE",
    _by_regime(lambda found, true: np.sqrt(np.mean((found - true) ** 2))),
    [Headline("Network RMSE")],
    _to_paper("RMSE of Erdős–Rényi networks, × the paper's", high=0.6, network="erdos_renyi"),
    _to_paper("RMSE of continuous networks, × the paper's", high=0.8, network="continuous"),
    ON_PAPER.aim("Network RMSE", high=0.133, average=True),
    ON_PAPER.aim("Network RMSE, × the paper's", high=1, scale=over_paper),
)
OF_NETWORK = nonzeros_found, zeros_found, rmse
right_count = _measure(
    "groups",
    "Right number of groups",
    lambda fit: given(fit.estimates.grouping).best_count == fit.truth.private_effects.shape[1],
    [],
    ON_HARDER.aim("Right number of groups", low=0.9),
)
rejected = _measure(
    "break_test",
    "Rejections at 5%",
    lambda fit: _p_value(fit) <= 0.05 if fit.with_test else None,
    [],
    _size("Size of the 5% break test, its own suite", average=True, suite="inference"),
    _size("Size of the 5% break test, the paper's designs", average=True, suite="no_break"),
    _size("Size of the 5% break test, the harder designs", average=True, suite=HARDER),
    _size("Size of the 5% break test"),
    where={"suite": tuple(SUITES)},
)
