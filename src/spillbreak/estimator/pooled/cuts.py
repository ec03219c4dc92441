"""Where each part of the model changes."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from spillbreak.arrays import Ints
from spillbreak.estimator.core.values import Breaks, Kind, Part

PARTS: dict[Kind, tuple[Part, ...]] = {
    "spillover": ("spillover",),
    "private": ("private",),
    "both": ("spillover", "private"),
}


@dataclass(frozen=True)
class Cuts:
    """Intercepts and noise may change at every position, and so do the `parts` listed for it.

    A position with no part is the null hypothesis of a break there.
    """

    n_periods: int
    positions: tuple[int, ...] = ()
    parts: tuple[tuple[Part, ...], ...] = ()

    @classmethod
    def of(cls, breaks: Breaks, n_periods: int) -> Self:
        positions = tuple(each.position for each in breaks)
        return cls(n_periods, positions, tuple(PARTS[each.kind] for each in breaks))

    def spans(self, part: Part | None = None) -> list[slice]:
        """The periods over which that part is constant, or by default everything."""
        pairs = zip(self.positions, self.parts, strict=True)
        inner = [position for position, parts in pairs if part is None or part in parts]
        return [slice(*ends) for ends in pairwise([0, *inner, self.n_periods])]

    def span_of_period(self, part: Part | None = None) -> Ints:
        lengths = [span.stop - span.start for span in self.spans(part)]
        return np.repeat(np.arange(len(lengths)), lengths)

    def span_of_regime(self, part: Part) -> Ints:
        return np.cumsum([0, *(part in each for each in self.parts)])

    def places(self, old: Self, part: Part | None = None) -> Ints:
        """For each span, the `old` one that holds its middle."""
        return old.span_of_period(part)[[(s.start + s.stop) // 2 for s in self.spans(part)]]

    def added(self, position: int, parts: tuple[Part, ...]) -> Self:
        pairs = sorted([*zip(self.positions, self.parts, strict=True), (position, parts)])
        positions, all_parts = zip(*pairs, strict=True)
        return replace(self, positions=positions, parts=all_parts)

    def moved(self, which: int, position: int) -> Self:
        return replace(
            self, positions=(*self.positions[:which], position, *self.positions[which + 1 :])
        )

    def without(self, which: int, part: Part) -> Self:
        parts = list(self.parts)
        parts[which] = tuple(each for each in parts[which] if each != part)
        return replace(self, parts=tuple(parts))
