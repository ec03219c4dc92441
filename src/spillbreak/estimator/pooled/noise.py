"""Each unit's noise, the errors' autocorrelation, and the level of the penalty."""

from dataclasses import replace

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.noise import FLOOR, PilotFit, outcome_spread, with_pilot_noise
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.criterion import lenient_criterion
from spillbreak.estimator.pooled.scans import even_scan
from spillbreak.panel.panel import Panel
from spillbreak.solver.regression import autocorrelation_of, whiten


def design_with_noise(panel: Panel, settings: Settings) -> Design:
    """Each unit is divided by its own noise, and each source by its spread."""
    design = Design.of(panel, settings, _level(panel.n_periods, panel.x[0].size))
    _, spread = outcome_spread(design)
    source_scale = np.where(design.x.any(axis=0), design.x.std(axis=0), 1.0)
    design = replace(design, x=design.x / source_scale, source_scale=source_scale)

    def update(design: Design, pilot: PilotFit) -> Design:
        regression, lasso, refit = design.regression(pilot.breaks), pilot.lasso, pilot.refit
        # Overfitted residuals overshoot in either direction; the Lasso's own err towards 0.
        persistence = max(autocorrelation_of(regression.residuals(lasso.coef, lasso.own)), 0.0)
        errors = whiten(regression.residuals(refit.coef, refit.own), persistence)
        squares = ((errors * design.unit_scale / spread) ** 2).sum(axis=0)
        scale = spread * _noise_shares(squares, np.maximum(pilot.degrees_of_freedom, 1))
        return replace(design.rescaled(scale), autocorrelation=persistence)

    return with_pilot_noise(design.rescaled(spread / 2), update, lenient_criterion, even_scan)


def _level(n_periods: int, n_sources: int) -> float:
    """Stricter on a short or wide panel, which chance links could fit exactly."""
    width, shortness = (
        n_sources / n_periods / tuning.ROOMY_SOURCES,
        tuning.ROOMY_PERIODS / n_periods,
    )
    highest = max(tuning.LEVEL, float(np.sqrt(2 * np.log(4 * n_sources))))
    return min(tuning.LEVEL * max(1.0, width, shortness) ** 0.5, highest)


def _noise_shares(squares: Floats, free: Floats) -> Floats:
    """Each unit's noise as a share of its spread, shrunk towards the other units' shares."""
    logs = np.log(np.maximum(squares / free, FLOOR**2)) + 1 / free
    # Twice the chi-squared variance, because selection disturbs the sum of squares too.
    error = 4 / free
    between = max(float(logs.var() - error.mean()), 0.0)
    mean = np.average(logs, weights=1 / (between + error))
    return np.exp((mean + (logs - mean) * between / (between + error)) / 2)
