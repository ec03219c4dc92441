"""The path of every receiver after a change in one source."""

from numbers import Integral

import numpy as np
import pandas as pd

from spillbreak.answers.coefficients import System, is_past_y, systems
from spillbreak.answers.intervals import Answer, instability, interval, unknown_links
from spillbreak.arrays import Floats
from spillbreak.errors import InputError
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.tables import labels_index
from spillbreak.estimator.core.threads import single_threaded
from spillbreak.panel.moments import spread

HORIZON = 10
"""The default, and that of the reports. It is Diebold and Yilmaz's (2012)."""
LONGEST, MOST_ROWS = 1000, 3_000_000


def check_horizon(horizon: object, longest: int = LONGEST) -> None:
    if (
        isinstance(horizon, bool)
        or not isinstance(horizon, Integral)
        or not 0 < int(horizon) <= longest
    ):
        raise InputError(
            f"The horizon {horizon!r} cannot be used. Give a whole number of periods from 1 to "
            f"{longest:,}, such as {min(HORIZON, longest)}."
        )


@single_threaded
def responses(fit: Estimates, horizon: int, variable: str) -> Answer:
    """Each receiver's response, from step 0 to `horizon`, to a rise of 1 in one source at step 0.

    The rise lasts one period. If the variable is y itself, it is a shock to that unit alone.
    """
    panel, n_regimes = fit.panel, len(fit.dating.breaks) + 1
    sources, receivers = np.flatnonzero(panel.is_source), np.flatnonzero(panel.is_receiver)
    check_horizon(
        horizon, min(LONGEST, max(MOST_ROWS // (n_regimes * panel.pairs.sum()) - 1, HORIZON))
    )
    values = np.full((3, n_regimes, len(sources), len(receivers), horizon + 1), np.nan)
    cautions = []
    for regime, system in enumerate(systems(fit)):
        cautions += instability(system, regime, "responses")
        cautions += unknown_links(system, regime, "Those pairs have no responses.")
        if system.is_stable:
            found = paths(system, variable, horizon)
            found[:, system.unknown_pairs(variable)] = np.nan
            values[:, regime] = found[:, receivers][:, :, sources].swapaxes(1, 2)
    units = labels_index(panel.units)
    axes = {
        "regime": range(n_regimes),
        "source": units[sources],
        "receiver": units[receivers],
        "step": range(horizon + 1),
    }
    table = pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(index=False)
    table["response"], table["low"], table["high"] = values.reshape(3, -1) + 0.0
    return Answer(table, cautions)


def paths(system: System, variable: str, horizon: int) -> Floats:
    """The responses, their lower limits and their upper limits, each units × units × steps."""
    stable = system.stable_draws
    estimate, draws = (
        each.steps(
            each.unit_shocks if is_past_y(each.panel, variable) else each.of(variable), horizon + 1
        )
        for each in (system.estimate, stable)
    )
    steps = [
        (value, *interval(value, drawn, stable.unshrunk))
        for (value,), drawn in zip(estimate, draws, strict=True)
    ]
    return np.stack(steps, axis=-1)


def all_responses(fit: Estimates) -> Answer:
    """`responses` at the default horizon, with the `covariate` after the regime."""
    found = {name: responses(fit, HORIZON, name) for name in fit.panel.x_variables}
    for name, (table, _) in found.items():
        table.insert(1, "covariate", name)
    tables, cautions = zip(*found.values(), strict=True)
    return Answer(pd.concat(tables, ignore_index=True), cautions[0])


def largest_responses(fit: Estimates, table: pd.DataFrame, count: int) -> pd.DataFrame:
    """The rows of `all_responses` for the pairs of two units that have the largest, in that order.

    A path's size is the sum of its steps' sizes, in standard deviations of source and receiver.
    """
    panel = fit.panel
    columns = [[term.variable for term in panel.terms].index(name) for name in panel.x_variables]
    of_x, of_y = spread(panel.x)[panel.is_source][:, columns].T, spread(panel.y)[panel.is_receiver]
    rows = np.arange(len(table)).reshape(len(columns), -1, of_x.shape[1], len(of_y), HORIZON + 1)
    sizes = np.nansum(table["response"].abs().to_numpy()[rows], axis=4).max(axis=1)
    sizes *= of_x[..., None] / np.where(of_y > 0, of_y, np.inf)
    between = panel.pairs_between.T[np.ix_(panel.is_source, panel.is_receiver)]
    order = np.argsort(np.where(between, -sizes, np.inf), axis=None, kind="stable")
    variable, source, receiver = np.unravel_index(
        order[: min(count, between.sum() * len(columns))], sizes.shape
    )
    return table.iloc[rows[variable, :, source, receiver].ravel()]
