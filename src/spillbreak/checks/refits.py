"""A check's work, as refits that do not depend on each other.

One process can run them all, or each job of a study can run a share. The outcome is the same.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from spillbreak.errors import InputError
from spillbreak.progress import Progress

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Unavailable:
    """Stands for the outcome of a check that the data do not allow, and says why."""

    reason: str
    skipped: bool = False
    """Whether the check could have been run, but had nothing to test."""


@dataclass(frozen=True, eq=False)
class Share(Generic[Outcome]):
    """What some successive refits found, and the function that combines those of all shares."""

    found: list[Any]
    combine: Callable[[list[Any]], Outcome]


@dataclass(frozen=True, eq=False)
class Refits(Generic[Outcome]):
    """Functions of no argument, and one that makes the check's outcome from their results."""

    steps: Sequence[Callable[[], Any]]
    combine: Callable[[list[Any]], Outcome]
    """A study pickles it, so it is a function of a module, or a `partial` of one."""

    def run(self, progress: Progress | None = None) -> Outcome:
        return self.combine(self.share(0, 1, progress).found)

    def share(self, part: int, parts: int, progress: Progress | None = None) -> Share[Outcome]:
        """Cut the steps into `parts` of nearly equal length, and run those of one, from 0."""
        first, stop = (len(self.steps) * each // parts for each in (part, part + 1))
        found = []
        for step in self.steps[first:stop]:
            found.append(step())
            if progress:
                progress(len(found), stop - first)
        return Share(found, self.combine)


def joined(shares: Iterable[Share[Outcome] | Unavailable]) -> Outcome | Unavailable:
    """The outcome of all shares, in their order, or else the reason of the first that failed."""
    found = []
    for share in shares:
        if isinstance(share, Unavailable):
            return share
        found += share.found
        combine = share.combine
    return combine(found)


def attempt(work: Callable[..., Outcome], *arguments: Any) -> Outcome | Unavailable:
    """The work's result, or why these data do not allow it.

    A check that a panel is too small for should not cost the user the rest of the report.
    """
    try:
        return work(*arguments)
    except InputError as error:
        return Unavailable(str(error))
