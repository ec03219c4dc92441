"""The test of no break: whether the scores of a fit without breaks drift over time.

A period's score is a regressor times the residual. After a break, the periods on one side have
scores that are more alike than those across it. The null distribution comes from shuffling blocks
of periods. The fit is on whitened periods and does not depend on their order, so it is made once.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.values import BreakTest
from spillbreak.estimator.published.penalty import whitened_lasso
from spillbreak.progress import Progress
from spillbreak.solver.lasso import fit_lasso
from spillbreak.solver.regression import Regression, Solution, centred

WEIGHTING_ROUNDS = 2
"""How often the periods' weights are estimated, each time with a new fit."""


def drift_test(
    design: Design,
    draws: int,
    unit_effects: bool,
    progress: Progress | None,
    known: Sequence[int] = (),
) -> BreakTest:
    """The test with `draws` shuffles, at the `known` positions or else at every allowed one."""
    rows: list[Floats] = []
    for row in islice(drifts(design, similarities(design, unit_effects), known), draws + 1):
        if progress:
            progress(len(rows), draws)
        rows.append(row)
    return BreakTest(*p_value_and_statistic(np.array(rows)), draws, block_length(design.n_periods))


def similarities(design: Design, unit_effects: bool) -> Floats:
    """Layers × periods × periods: how alike two periods' scores are.

    The three layers take the scores of all links, of the selected links, and of z.
    """
    regression, lasso = _evenly_noisy_fit(design, unit_effects)
    errors = _standardised(regression.residuals(lasso.coef, lasso.own))
    x = _standardised(regression.x)
    # The Lasso's shrinkage leaves a slope of each residual on each source, `left`. A score loses
    # that slope times the source's square, or a source that calms down would pass for a break.
    squares, left = x**2, x.T @ errors / len(x)
    selected = np.zeros((design.n_periods,) * 2)
    for sources, error, slopes in zip(lasso.coef.T != 0, errors.T, left.T, strict=True):
        scores = x[:, sources] * error[:, None] - squares[:, sources] * slopes[sources]
        selected += scores @ scores.T
    cross = (x * (errors @ left.T)) @ squares.T
    every = (x @ x.T) * (errors @ errors.T) - cross - cross.T
    every += (squares * (left**2).sum(axis=1)) @ squares.T
    private = _standardised((_standardised(regression.z) * errors[:, None]).sum(axis=2))
    return np.stack([_cosines(every), _cosines(selected), private @ private.T])


def _evenly_noisy_fit(design: Design, unit_effects: bool) -> tuple[Regression, Solution]:
    """The Lasso on whitened periods, each divided by its own noise.

    Unweighted, the errors of the noisy periods would show as a drift in the calm ones.
    """
    plain, penalty = whitened_lasso(design.whitened_for_x(), (), unit_effects)
    regression, lasso = plain, fit_lasso(plain, penalty, design.settings.nonnegative)
    for _ in range(WEIGHTING_ROUNDS):
        errors = _standardised(plain.residuals(lasso.coef, lasso.own))
        logs = np.log((errors**2).mean(axis=1) + 1e-6)
        # The share of the logs' variance that is more than sampling error.
        real_share = max(1 - 2 / design.n_units / max(logs.var(), 1e-12), 0.0)
        weights = np.exp(-real_share * logs / 2)
        weights /= np.sqrt(np.mean(weights**2))
        y, x, z = (_weighted(values, weights) for values in (plain.y, plain.x, plain.z))
        regression = replace(plain, y=y, x=x, z=z)
        noise_left = _weighted(errors, weights).std() / errors.std() if errors.any() else 1.0
        lasso = fit_lasso(regression, penalty * noise_left, design.settings.nonnegative, lasso)
    return regression, lasso


def _weighted(values: Floats, weights: Floats) -> Floats:
    """The rows less their weighted mean, each times its weight."""
    return ((values - np.average(values, axis=0, weights=weights**2)).T * weights).T


def drifts(design: Design, alike: Floats, known: Sequence[int] = ()) -> Iterator[Floats]:
    """Each layer's largest contrast between the periods before a date and those after.

    The dates are the `known` ones, if any. First in the true order, and then without end in
    random ones.
    """
    n_periods = design.n_periods
    positions = np.array(known) if known else design.candidate_positions(())[0][1]
    alike = alike - alike.mean(axis=1, keepdims=True)
    alike = alike - alike.mean(axis=2, keepdims=True)
    diagonal = np.einsum("ktt->kt", alike)
    rng, order = np.random.default_rng(design.settings.seed), np.arange(n_periods)
    # Each period's block, which is the same in every draw. If the cuts between blocks moved, the
    # test would reject too seldom.
    blocks = order // block_length(n_periods)
    while True:
        rank = np.argsort(order)
        gains = diagonal + 2 * np.einsum("kts,ts->kt", alike, rank[:, None] > rank)
        sums = gains[:, order].cumsum(axis=1)[:, positions - 1]
        yield (sums / (positions * (1 - positions / n_periods))).max(axis=1)
        order = np.argsort(rng.permutation(blocks[-1] + 1)[blocks], kind="stable")


def p_value_and_statistic(drift: Floats) -> tuple[float, float]:
    """From the `drifts` of the true order, in the first row, and of its shuffles.

    A row's statistic is its largest drift, with each layer standardised over all rows.
    """
    statistics = (centred(drift) / np.maximum(drift.std(axis=0), 1e-12)).max(axis=1)
    return float(np.mean(statistics >= statistics[0] - 1e-9)), float(statistics[0])


def block_length(n_periods: int) -> int:
    """How many neighbouring periods stay together in a shuffle."""
    return max(1, round(n_periods ** (1 / 3)) - 1)


def _cosines(products: Floats) -> Floats:
    """A matrix of inner products as cosines, with zeros on the diagonal.

    Cosines give every period the same weight, so that a few volatile ones do not decide.
    """
    size = np.sqrt(np.maximum(np.diag(products), 1e-100))
    return products / np.outer(size, size) * (1 - np.eye(len(size)))


def _standardised(values: Floats) -> Floats:
    spread = values.std(axis=0)
    return centred(values) / np.where(spread > 0, spread, 1.0)
