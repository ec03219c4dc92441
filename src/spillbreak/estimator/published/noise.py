"""The size of the noise, in units of which step 1 penalises. The paper leaves both unstated."""

from dataclasses import replace

import numpy as np

from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.published.pilot import FLOOR, PilotFit, outcome_spread, with_pilot_noise
from spillbreak.panel.panel import Panel

LEVEL = 0.75
"""In standard deviations of the noise. It was fixed on the paper's simulations."""


def design_with_noise(panel: Panel, settings: Settings) -> Design:
    """All units share one noise level."""
    design = Design.of(panel, settings, LEVEL)
    typical, spread = outcome_spread(design)

    def update(design: Design, pilot: PilotFit) -> Design:
        variance = 2 * pilot.refit.objective / max(pilot.degrees_of_freedom.sum(), 1)
        return replace(design, noise=float(np.sqrt(max(variance, FLOOR**2 * np.mean(spread**2)))))

    return with_pilot_noise(replace(design, noise=typical / 2), update)
