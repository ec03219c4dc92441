"""What can be used of a panel with gaps, and an account of the rest."""

import numpy as np

from spillbreak.arrays import Flags, Floats
from spillbreak.errors import InputError
from spillbreak.panel.panel import Panel
from spillbreak.reading.cells.grid import Grid
from spillbreak.reading.limits import MIN_PERIODS, MIN_UNITS, MIN_VALUES
from spillbreak.reading.variables.roles import with_roles
from spillbreak.text import counted, label, listing


def usable_part(
    panel: Panel, grid: Grid, is_receiver: Flags, is_source: Flags
) -> tuple[Panel, tuple[str, ...], tuple[str, ...]]:
    """Without the periods that have no outcome, and the roles that a unit has too few values for.

    Also returns notes and cautions.
    """
    receives, kept = is_receiver, np.ones(panel.n_periods, bool)
    while True:  # To drop a receiver may empty a period, and to drop a period shortens a series.
        receives = receives & _enough(np.dstack([panel.y, panel.z])[kept])
        has_outcome = np.isfinite(panel.y[:, receives]).sum(axis=1) > 0
        if (has_outcome == kept).all():
            break
        kept = has_outcome
    sends = is_source & _enough(panel.x[kept])
    of_receiver = listing([panel.y_name, *panel.z_names])
    needs = [("receiver", is_receiver, receives, of_receiver)]
    needs += [("source", is_source, sends, listing(panel.x_names))]
    cautions = []
    for role, asked, able, variables in needs:
        need = f"{MIN_VALUES} usable values of {variables}"
        if not able.any() or (receives | sends).sum() < MIN_UNITS:
            raise InputError(
                f"Too few units have the {need} that a {role} needs. Add values, or use fewer "
                "variables, lags or differences: each is missing next to a gap."
            )
        if lost := [panel.units[at] for at in np.flatnonzero(asked & ~able)]:
            cautions.append(
                f"Left out as a {role}, with fewer than {need}: {listing(lost, most=12)}."
            )
    if kept.sum() < MIN_PERIODS:
        raise InputError(
            f"The panel has too few periods with a value of {panel.y_name!r}: {kept.sum()}, where "
            f"at least {MIN_PERIODS} are needed. Add periods, or use fewer lags or differences."
        )
    notes = _absent_periods(grid)
    if empty := [panel.periods[at] for at in np.flatnonzero(~kept)]:
        notes.append(f"Dropped {listing(empty)}, in which no receiver has {panel.y_name}.")
    panel = with_roles(panel, receives, sends).take_periods(np.flatnonzero(kept))
    panel = panel.take_units(np.flatnonzero(receives | sends))
    return panel, (*notes, *_missing_cells(panel)), tuple(cautions)


def _enough(values: Floats) -> Flags:
    return np.asarray((np.isfinite(values).sum(axis=0) >= MIN_VALUES).all(axis=1))


def _absent_periods(grid: Grid) -> list[str]:
    holes = [
        f"between {label(grid.periods[at])} and {label(grid.periods[at + 1])}"
        for at in np.flatnonzero(np.diff(grid.places) > 1)
    ]
    note = f"No unit has a row {listing(holes, most=4)}. Lags and differences across are missing."
    return [note] if holes else []


def _missing_cells(panel: Panel) -> list[str]:
    # A column may serve in both roles, so each name's series are gathered by unit.
    gaps: dict[str, dict[np.intp, int]] = {}
    for names, values, has_role in [
        ((panel.y_name, *panel.z_names), np.dstack([panel.y, panel.z]), panel.is_receiver),
        (panel.x_names, panel.x, panel.is_source),
    ]:
        for name, by_unit in zip(names, np.isnan(values).sum(axis=0).T, strict=True):
            gaps.setdefault(name, {}).update({at: by_unit[at] for at in np.flatnonzero(has_role)})
    counts = [
        f"{missing:,} of {counted(len(each) * panel.n_periods, 'cell')} in {name}"
        for name, each in gaps.items()
        if (missing := sum(each.values()))
    ]
    note = (
        f"The panel is unbalanced, and lacks {listing(counts, most=12)}. A cell with no "
        "outcome gets no weight. A missing x or z is integrated out: it enters at its expected "
        "value, and the cell's weight falls by the uncertainty that this adds."
    )
    return [note] if counts else []
