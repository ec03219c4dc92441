"""How many breaks there are, and in what."""

from collections.abc import Sequence

from spillbreak.errors import InputError
from spillbreak.estimator.core.design import Design, shortest_regime
from spillbreak.estimator.core.values import Dating


class NoRoomError(InputError):
    """Trimming leaves no date for a break."""


def no_room(design: Design, n_taken: int) -> NoRoomError:
    """The error for a panel whose `n_taken` breaks leave no date for another."""
    return NoRoomError(
        f"There is no room for {'another' if n_taken else 'a'} break: each regime needs "
        f"{shortest_regime(design.n_periods, design.settings.trim)} of the "
        f"{design.n_periods} periods. Ask for fewer breaks, or lower `trim`."
    )


def choose(
    candidates: Sequence[Dating], breaks: int | str = "auto", break_in: str = "auto"
) -> Dating:
    """The candidate with the lowest criterion among those with that many breaks of that kind."""
    allowed = [
        each
        for each in candidates
        if breaks in ("auto", len(each.breaks))
        and all(break_in in ("auto", kind) for kind in each.kinds)
    ]
    if not allowed:
        raise NoRoomError(
            f"The periods leave no room for breaks={breaks!r} with break_in={break_in!r}. "
            "Ask for fewer breaks, or lower `trim`."
        )
    return min(allowed, key=lambda each: each.criterion)
