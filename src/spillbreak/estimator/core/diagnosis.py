"""How many breaks there are, and in what."""

from collections.abc import Sequence
from contextlib import suppress

from spillbreak.estimator.core.method import Estimator
from spillbreak.estimator.core.search import NoRoomError
from spillbreak.estimator.core.values import KINDS, Dating, Kind
from spillbreak.progress import Progress


def search_candidates(
    estimator: Estimator, max_breaks: int, unit_effects: bool, progress: Progress | None = None
) -> list[Dating]:
    """The model with no break, then the best one found for each sequence of kinds."""
    kinds: Sequence[Kind] = KINDS if estimator.panel.z.shape[2] else ("spillover",)
    done, total = 0, sum(len(kinds) ** count for count in range(1, max_breaks + 1))
    candidates = parents = [estimator.no_break(unit_effects)]
    for _ in range(max_breaks):
        found: dict[tuple[Kind, ...], Dating] = {}
        for parent in parents:
            for kind in kinds:
                with suppress(NoRoomError):
                    dating = estimator.add_break(parent, kind, unit_effects)
                    rival = found.setdefault(dating.kinds, dating)
                    found[dating.kinds] = min(rival, dating, key=lambda each: each.criterion)
                done += 1
                if progress:
                    progress(done, total)
        order = sorted(found, key=lambda each: [KINDS.index(kind) for kind in each])
        parents = [found[each] for each in order]
        candidates = candidates + parents
    return candidates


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
