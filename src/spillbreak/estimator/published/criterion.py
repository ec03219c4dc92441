"""The information criterion that compares numbers of breaks, kinds of break and groupings."""

import numpy as np

from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.values import Breaks, regimes


def criterion(
    design: Design, breaks: Breaks, squared_errors: float, n_links: int, n_groups: int = 1
) -> float:
    """log Q + n_p ln(NT) / NT, where Q is the mean squared error and n_p counts parameters."""
    n_parameters = count_parameters(design, breaks, n_links, n_groups)
    return log_mean_square(design, squared_errors) + price(design, n_parameters)


def log_mean_square(design: Design, squared_errors: float) -> float:
    """The log of the mean squared error. A floor keeps rounding from ranking exact fits."""
    return float(np.log(max(squared_errors / design.y.size, 1e-12 * design.noise**2)))


def count_links(design: Design, breaks: Breaks, n_selected: int) -> int:
    """The links that the criterion charges for: the selected ones, or with "printed" all pairs."""
    if design.settings.count == "selected":
        return n_selected
    return design.n_units * design.x.shape[1] * len(regimes(breaks, design.n_periods, "spillover"))


def count_parameters(design: Design, breaks: Breaks, n_links: int, n_groups: int) -> int:
    """The links, private effects, intercepts and time effects of a model."""
    n_private = n_groups * design.z.shape[1] * len(regimes(breaks, design.n_periods, "private"))
    n_effects = design.n_units + design.settings.time_effects * (design.n_periods - 1)
    return count_links(design, breaks, n_links) + n_private + n_effects


def price(design: Design, n_parameters: float) -> float:
    """What the criterion charges for that many parameters."""
    return float(n_parameters * np.log(design.y.size) / design.y.size)
