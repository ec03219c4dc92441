"""Assembling a panel from its variables, with x at its lags and the own lags of y among the z."""

from collections.abc import Sequence

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.errors import InputError
from spillbreak.panel.panel import Lagged, Panel, PriorKnowledge
from spillbreak.reading.cells.grid import Grid
from spillbreak.reading.options import TableOptions
from spillbreak.reading.variables.roles import are_apart
from spillbreak.reading.variables.transforms import Transformed
from spillbreak.text import label, listing, option


def lagged_panel(
    done: Transformed, grid: Grid, options: TableOptions
) -> tuple[Panel, tuple[str, ...]]:
    """The panel without the first periods, which lack a difference or a lag, and a note of it."""
    y = str(options.y)
    x = [Lagged(name, lag) for name in options.x for lag in options.lags]
    own = [Lagged(y, lag) for lag in range(1, options.own_lags + 1)]
    z = [Lagged(name, 0) for name in options.z] + own
    for term in x + own:
        if term.lag and term.name in options.variables:
            raise InputError(
                f"The column {term.name!r} has the name that lag {term.lag} of {term.variable!r} "
                "gets. Rename the column, or leave it out."
            )

    def stack(terms: Sequence[Lagged]) -> Floats:
        layers = [grid.lagged(done.values[name], lag) for name, lag in terms]
        return np.stack(layers, axis=-1) if terms else np.empty((*done.values[y].shape, 0))

    # Where no unit has both roles, a source's past y is no receiver's own past.
    apart = are_apart(options)
    lags_of_y = tuple(lag if name == y and not apart else 0 for name, lag in x)
    panel = Panel(
        y=done.values[y],
        x=stack(x),
        z=stack(z),
        units=grid.units,
        periods=grid.periods,
        y_name=y,
        x_names=tuple(term.name for term in x),
        z_names=tuple(term.name for term in z),
        x_lags_of_y=lags_of_y if any(lags_of_y) else (),
        own_lags=options.own_lags,
        link_prior=None if apart else _without_own_links(x, own, len(grid.units)),
        steps={t.name: tuple(done.given.steps[t.variable]) for t in [Lagged(y, 0), *x, *z]},
        per_year=grid.per_year,
        places=grid.places,
        made_of=(*x, *z),
    )
    first = int(np.searchsorted(grid.places, done.dropped + options.longest_lag))
    notes = []
    if lost := grid.periods[done.dropped : first]:
        span = listing(lost) if len(lost) < 3 else f"{label(lost[0])} to {label(lost[-1])}"
        lagged = dict.fromkeys(term.name for term in x + own if term.lag)
        notes.append(f"Added {listing(lagged)}, which drops {span}.")
    if panel.link_prior:
        notes.append("A unit's own past is a private effect, so no unit has a link to itself.")
    return panel.take_periods(np.arange(first, panel.n_periods)), tuple(notes)


def _without_own_links(x: list[Lagged], own: list[Lagged], n_units: int) -> PriorKnowledge | None:
    """An own lag that is also an x must not enter a second time, as a unit's link to itself."""
    if not (twice := [term for term in x if term in own]):
        return None
    if twice != x:
        raise InputError(
            f"{twice[0].name} would enter twice for each unit: as its own lag, and as its link "
            f"to itself. Do without {option('own_lags')}, since the links hold each unit's own "
            "past already. Or make y the only x, with no lag beyond the own lags."
        )
    return PriorKnowledge((), np.empty((n_units, n_units, 0)), ~np.eye(n_units, dtype=bool))
