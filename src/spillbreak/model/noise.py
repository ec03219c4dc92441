"""What is settled once for all candidate models: the size of the noise, and how to search."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.model.criterion import criterion, third_network_charge
from spillbreak.model.design import Design, SearchStyle, constant_columns
from spillbreak.model.penalty import lasso_at, least_squares_at
from spillbreak.model.search import added, lasso_search
from spillbreak.model.settings import Settings
from spillbreak.model.values import Breaks
from spillbreak.panel.panel import Panel
from spillbreak.solver.regression import autocorrelation_of, centred, whiten

ROUNDS = 3
SECOND_BREAK_LEAVES = 0.7
"""A second break counts here only if it leaves less than this share of the squared errors."""
FLOOR = 1e-3
"""Share of y's spread below which the noise is not believed, so that exact data still work."""
JUDGE_PENALTY = 1.4
LIGHT_MARGIN = 3
"""Parameters by which the light search's date must beat the full search's."""
DENSE = 0.18
"""The judge's share of selected links above which the light search needs no such lead."""


@lru_cache(maxsize=4)
def prepare(panel: Panel, settings: Settings) -> Design:
    """The design with its noise level. Cached, since every stage of a fit starts here.

    The noise comes from a model in which everything breaks once, or twice if that fits far
    better, by alternating between the post-Lasso fit and its residuals. `pooled` divides each
    unit by its own noise, and each source by its spread.
    """
    # At the method's own level, so that `penalty` multiplies one and the same number.
    design = Design.of(panel, settings.model_copy(update={"penalty": 1.0}))
    varying = design.regression(()).unexposed(centred(design.y))
    typical = float(np.sqrt(np.mean(varying**2))) or 1.0
    spread = np.where(constant_columns(design.y) | ~varying.any(0), typical, varying.std(axis=0))
    if settings.pooled:
        source_scale = np.where(design.x.any(axis=0), design.x.std(axis=0), 1.0)
        design = replace(design, x=design.x / source_scale, source_scale=source_scale)
        design = replace(design.rescaled(spread / 2), search="light")
    else:
        design = replace(design, noise=typical / 2)
    design = _fitted_noise(design, (), spread, rounds=1)
    breaks: Breaks = ()
    while len(breaks) < 2 and design.candidate_positions(breaks):
        search = lasso_search(design, breaks, "both")
        more = added(breaks, search.best.position, "both")
        if breaks and not _far_better(design, more, breaks):
            break
        design, breaks = _fitted_noise(design, more, spread, ROUNDS), more
    if settings.pooled and breaks:
        design = replace(design, search=_search_style(design))
    return replace(design, settings=settings)


def _search_style(design: Design) -> SearchStyle:
    """The search that suits the panel.

    If a second network does not pay, most links last, and a search that knows so is far sharper.
    Otherwise a light penalty dates by chance links where the network is sparse, and the full one
    drags dates to the edges where it is dense. A stricter Lasso judges the density and both dates.
    """
    full, light = (
        lasso_search(replace(design, search=style), (), "both").best for style in ("full", "light")
    )
    strict = design.with_penalty(JUDGE_PENALTY)
    scores = {each: _scored(strict, (each,))[1] for each in {full, light}}
    margin = LIGHT_MARGIN * np.log(design.y.size) / design.y.size
    dense = np.mean(lasso_at(strict, (light,)).coef != 0) > DENSE
    best = light if scores[light] + margin < scores[full] else full
    if _scored(strict, (replace(best, kind="private"),))[1] < scores[best]:
        return "lasting"
    return "light" if dense or best != full else "full"


def _far_better(design: Design, more: Breaks, fewer: Breaks) -> bool:
    squares, scores = zip(_scored(design, more), _scored(design, fewer), strict=True)
    cheaper = scores[0] - third_network_charge(design, more) < scores[1]
    return cheaper and squares[0] < SECOND_BREAK_LEAVES * squares[1]


def _scored(design: Design, breaks: Breaks) -> tuple[float, float]:
    """The post-Lasso fit's squared errors, and its criterion."""
    lasso = lasso_at(design, breaks)
    squares = 2 * least_squares_at(design, breaks, lasso).objective
    return squares, criterion(design, breaks, squares, int(np.count_nonzero(lasso.coef)))


def _fitted_noise(design: Design, breaks: Breaks, spread: Floats, rounds: int) -> Design:
    lasso = None
    for _ in range(rounds):
        lasso = lasso_at(design, breaks, start=lasso)
        fit = least_squares_at(design, breaks, lasso)
        shared = len(fit.own) + design.settings.time_effects * (design.n_periods - 1)
        free = design.n_periods - 1 - np.count_nonzero(lasso.coef, axis=0) - shared / design.n_units
        if design.settings.pooled:
            regression = design.regression(breaks)
            # Overfitted residuals overshoot in either direction; the Lasso's own err towards 0.
            persistence = max(autocorrelation_of(regression.residuals(lasso.coef, lasso.own)), 0.0)
            errors = whiten(regression.residuals(fit.coef, fit.own), persistence)
            squares = ((errors * design.unit_scale / spread) ** 2).sum(axis=0)
            scale = spread * _noise_shares(squares, np.maximum(free, 1))
            design = replace(design.rescaled(scale), autocorrelation=persistence)
        else:
            variance = max(2 * fit.objective / max(free.sum(), 1), FLOOR**2 * np.mean(spread**2))
            design = replace(design, noise=float(np.sqrt(variance)))
    return design


def _noise_shares(squares: Floats, free: Floats) -> Floats:
    """Each unit's noise as a share of its spread, shrunk towards the other units' shares."""
    logs = np.log(np.maximum(squares / free, FLOOR**2)) + 1 / free
    # Twice the chi-squared variance, because selection disturbs the sum of squares too.
    error = 4 / free
    between = max(float(logs.var() - error.mean()), 0.0)
    mean = np.average(logs, weights=1 / (between + error))
    return np.exp((mean + (logs - mean) * between / (between + error)) / 2)
