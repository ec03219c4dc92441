"""The information criterion, with charges for what a search can fit by chance."""

import numpy as np

from spillbreak.estimator.core.criterion import (
    count_links,
    count_parameters,
    log_mean_square,
    price,
)
from spillbreak.estimator.core.design import Design
from spillbreak.estimator.core.values import Breaks, regimes
from spillbreak.estimator.pooled import tuning


def criterion(
    design: Design, breaks: Breaks, squared_errors: float, n_links: int, n_groups: int = 1
) -> float:
    return log_mean_square(design, squared_errors) + charge(design, breaks, n_links, n_groups)


def lenient_criterion(
    design: Design, breaks: Breaks, squared_errors: float, n_links: int, n_groups: int = 1
) -> float:
    """Without the charge for a third network."""
    full = criterion(design, breaks, squared_errors, n_links, n_groups)
    return full - third_network_charge(design, breaks)


def charge(design: Design, breaks: Breaks, n_links: int, n_groups: int) -> float:
    """The criterion's second term."""
    n_parameters: float = count_parameters(design, breaks, n_links, n_groups)
    n_parameters += sum(tuning.DATE_CHARGE[each.kind] for each in breaks)
    # Under a stricter level the chance links that remain fit better, so links and dates must
    # cost more.
    links = tuning.STRICTER_LINK_CHARGE * count_links(design, breaks, n_links)
    excess = design.level**2 - tuning.LEVEL**2
    n_parameters += excess * (len(breaks) + links / np.log(design.y.size))
    return price(design, n_parameters) + third_network_charge(design, breaks)


def third_network_charge(design: Design, breaks: Breaks) -> float:
    """The part of the charge that decides between models, but must not stop work on one."""
    third = len(regimes(breaks, design.n_periods, of="spillover")) > 2
    return price(design, tuning.THIRD_NETWORK_CHARGE * design.n_units) if third else 0.0
