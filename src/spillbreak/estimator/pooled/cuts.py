"""Where each part of the model changes."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from spillbreak.arrays import Ints
from spillbreak.estimator.core.values import Break, Breaks, Kind, Part

PARTS: dict[Kind, tuple[Part, ...]] = {
    "spillover": ("spillover",),
    "private": ("private",),
    "both": ("spillover", "private"),
}


@dataclass(frozen=True)
class Cuts:
    """The dates that split the sample, each with the `parts` of the model that change there.

    A position counts the periods before its cut. Intercepts may change at every cut, so one with no
    part is the null hypothesis of a break there.
    """

    n_periods: int
    positions: tuple[int, ...] = ()
    parts: tuple[tuple[Part, ...], ...] = ()
    pegs: tuple[int, ...] = ()
    """The positions at which a peg starts or ends. A cut at one of them stays there."""

    @classmethod
    def of(cls, breaks: Breaks, n_periods: int, pegs: tuple[int, ...] = ()) -> Self:
        positions = tuple(each.position for each in breaks)
        return cls(n_periods, positions, tuple(PARTS[each.kind] for each in breaks), pegs)

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return tuple(parts[0] if len(parts) == 1 else "both" for parts in self.parts)

    @property
    def breaks(self) -> Breaks:
        return tuple(map(Break, self.positions, self.kinds))

    def spans(self, part: Part | None = None) -> list[slice]:
        """The runs of periods over which that part is constant, or by default all parts."""
        pairs = zip(self.positions, self.parts, strict=True)
        inner = [position for position, parts in pairs if part is None or part in parts]
        return [slice(*ends) for ends in pairwise([0, *inner, self.n_periods])]

    def span_of_period(self, part: Part | None = None) -> Ints:
        """Each period's index among the part's `spans`."""
        lengths = [span.stop - span.start for span in self.spans(part)]
        return np.repeat(np.arange(len(lengths)), lengths)

    def span_of_regime(self, part: Part) -> Ints:
        """Each regime's index among the part's `spans`."""
        return np.cumsum([0, *(part in each for each in self.parts)])

    def room(self, which: int, margin: int) -> Ints:
        """The positions that a cut may take between its neighbours."""
        before, after = self.spans()[which : which + 2]
        if after.start in self.pegs:
            return np.array([after.start])
        return np.arange(before.start + margin, after.stop - margin + 1)

    def added(self, position: int, parts: tuple[Part, ...]) -> Self:
        pairs = sorted([*zip(self.positions, self.parts, strict=True), (position, parts)])
        positions, all_parts = zip(*pairs, strict=True)
        return replace(self, positions=positions, parts=all_parts)

    def moved(self, which: int, position: int) -> Self:
        return replace(
            self, positions=(*self.positions[:which], position, *self.positions[which + 1 :])
        )

    def without(self, which: int) -> Self:
        positions, parts = (
            (*each[:which], *each[which + 1 :]) for each in (self.positions, self.parts)
        )
        return replace(self, positions=positions, parts=parts)

    def with_parts(self, which: int, parts: tuple[Part, ...]) -> Self:
        return replace(self, parts=(*self.parts[:which], parts, *self.parts[which + 1 :]))
