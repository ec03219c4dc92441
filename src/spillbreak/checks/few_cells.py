"""A caution about findings that rest on a few cells of series that are mostly zero."""

from collections.abc import Iterator

import numpy as np

from spillbreak.arrays import Flags, Floats
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.estimator.core.tables import break_dates
from spillbreak.estimator.core.values import regimes
from spillbreak.text import label, listing

FEW = 10
"""The non-zero cells that a finding needs. With fewer, two or three coincidences can make one."""


def few_cells(estimates: Estimates) -> Iterator[str]:
    panel, breaks, found = estimates.panel, estimates.dating.breaks, []
    (of_y, sparse_y), (of_x, sparse_x) = _events(panel.y), _events(panel.x)
    dates = break_dates(panel, breaks)
    counts = np.array([of_y[span].sum(axis=0) for span in regimes(breaks, panel.n_periods)])
    for at, date in enumerate(() if estimates.dating.known else dates):
        thin = sparse_y & (counts[at : at + 2].min(axis=0) < FEW)
        changed = [
            unit for each in estimates.dating.evidence[at : at + 1] for unit in each.receivers
        ]
        if thin[changed or panel.is_receiver].mean() >= 0.5:
            found.append(f"the break after {label(date)}")
    for regime in spillover_regimes(estimates):
        receiver, source, term = np.nonzero(regime.effect)
        both = of_y[regime.span][:, receiver] & of_x[regime.span][:, source, term]
        thin = (sparse_y[receiver] | sparse_x[source, term]) & (both.sum(axis=0) < FEW)
        found += [
            f"the link from {label(panel.units[j])} to {label(panel.units[i])}"
            for i, j in zip(receiver[thin], source[thin], strict=True)
        ]
    if found:
        yield (
            f"Some series are mostly zero, so only a few cells stand behind "
            f"{listing(dict.fromkeys(found), 3)}. That may be coincidence. Sum the series over "
            "longer periods, or leave out the units that are seldom active."
        )


def _events(series: Floats) -> tuple[Flags, Flags]:
    """The cells that hold neither zero nor a gap, and whether each series is mostly zero."""
    zeros, seen = series == 0, np.isfinite(series)
    return seen & ~zeros, 2 * zeros.sum(axis=0) > seen.sum(axis=0)
