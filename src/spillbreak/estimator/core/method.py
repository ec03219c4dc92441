"""What a method declares, and what it must be able to do."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

if TYPE_CHECKING:  # Reading a study file asks about methods, and should not wait for NumPy.
    from spillbreak.arrays import Floats, Ints
    from spillbreak.estimator.core.design import Design
    from spillbreak.estimator.core.settings import Settings
    from spillbreak.estimator.core.values import (
        Breaks,
        Dating,
        Grouping,
        Kind,
        Network,
        PrivateEffects,
    )
    from spillbreak.panel.panel import Panel


class Estimator(Protocol):
    """A method prepared for one panel, as a frozen dataclass.

    With `unit_effects`, each unit has an effect of z of its own.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def panel(self) -> Panel: ...

    @property
    def design(self) -> Design: ...

    def no_break(self, unit_effects: bool) -> Dating:
        """The model with no break, and its criterion."""

    def add_break(self, earlier: Dating, kind: Kind, unit_effects: bool) -> Dating:
        """The model `earlier` with one more break. Raises `NoRoomError` if no date is left."""

    def objective(self, taken: Breaks, kind: Kind, unit_effects: bool) -> Floats:
        """What `add_break` minimises, at every date. It skips those that cannot win."""

    def review(self, candidates: Sequence[Dating], unit_effects: bool) -> Sequence[Dating]:
        """The candidates, with the criteria that decide between them."""

    def group(self, dating: Dating, most: int) -> Grouping:
        """The units in 1 to `most` groups, by their private effect."""

    def private_effects(self, breaks: Breaks, membership: Ints) -> PrivateEffects:
        """An effect for each group and each span between breaks in it. NaN if z does not vary."""

    def network(self, breaks: Breaks, effects: PrivateEffects) -> Network:
        """The links of each regime."""


@dataclass(frozen=True, eq=False)
class Method:
    """Code outside a method's folder asks this what it can do, never which one it is."""

    name: str
    description: str
    """For the readers of a report."""
    prepare: Callable[[Panel, Settings], Estimator]
    preset: Mapping[str, Any]
    """Its values of the settings that have no default."""
    ignores: frozenset[str] = frozenset()
    """The settings that make no difference to it."""
    link_probabilities: bool = False
