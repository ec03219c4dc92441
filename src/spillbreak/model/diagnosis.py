"""How many breaks there are, and in what."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from spillbreak.model.confirmation import confirmed
from spillbreak.model.dating import add_break, no_break
from spillbreak.model.noise import prepare
from spillbreak.model.search import NoRoomError
from spillbreak.model.second_opinion import with_second_opinion
from spillbreak.model.settings import Settings
from spillbreak.model.threads import single_threaded
from spillbreak.model.values import KINDS, Dating, Kind
from spillbreak.panel.panel import Panel

Progress = Callable[[int, int], None]


@single_threaded
def diagnose(
    panel: Panel,
    settings: Settings,
    max_breaks: int = 2,
    progress: Progress | None = None,
    unit_effects: bool = False,
    trace: bool = True,
) -> tuple[Dating, ...]:
    """The model with no break, then the best one found for each sequence of kinds.

    `unit_effects` and `trace` are those of `date_breaks`.
    """
    design = prepare(panel, settings)
    kinds: Sequence[Kind] = KINDS if design.z.shape[1] else ("spillover",)
    done, total = 0, sum(len(kinds) ** count for count in range(1, max_breaks + 1))
    candidates = parents = [no_break(design, unit_effects)]
    for _ in range(max_breaks):
        found: dict[tuple[Kind, ...], Dating] = {}
        for parent in parents:
            for kind in kinds:
                with suppress(NoRoomError):
                    dating = add_break(design, parent, kind, unit_effects, trace)
                    rival = found.setdefault(dating.kinds, dating)
                    found[dating.kinds] = min(rival, dating, key=lambda each: each.criterion)
                done += 1
                if progress:
                    progress(done, total)
        order = sorted(found, key=lambda each: [KINDS.index(kind) for kind in each])
        parents = [found[each] for each in order]
        candidates = candidates + parents
    if settings.pooled:
        candidates = confirmed(design, candidates, unit_effects)
        candidates = with_second_opinion(design, candidates, unit_effects)
    return tuple(candidates)


def choose(
    candidates: Sequence[Dating], breaks: int | str = "auto", break_in: str = "auto"
) -> Dating:
    """The lowest criterion among the models with that many breaks, all of that kind."""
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
