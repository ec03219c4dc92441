"""What a method declares, and what it must be able to do."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

if TYPE_CHECKING:  # Reading a study file asks about methods, and should not wait for NumPy.
    from spillbreak.arrays import Ints
    from spillbreak.estimator.core.design import Design
    from spillbreak.estimator.core.settings import Settings
    from spillbreak.estimator.core.values import (
        Breaks,
        BreakTest,
        Dating,
        Grouping,
        Kind,
        Network,
        PrivateEffects,
        Thresholds,
    )
    from spillbreak.panel.panel import Panel
    from spillbreak.progress import Progress


class Estimator(Protocol):
    """A method prepared for one panel, as a frozen dataclass.

    With `unit_effects`, each unit has an effect of z of its own.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def panel(self) -> Panel: ...

    @property
    def design(self) -> Design: ...

    def search(
        self, break_in: Kind | None, unit_effects: bool, most: int, progress: Progress | None
    ) -> Iterator[Sequence[Dating]]:
        """The candidates with no break, then those with one more, for as long as there is room.

        Only a `sequential` method keeps to a `break_in`. `most` sizes the progress bar.
        """

    def date(self, kinds: Sequence[Kind], unit_effects: bool) -> Dating:
        """Date one break of each of these kinds. Raises `NoRoomError` if no date is left."""

    def at_dates(
        self, positions: Sequence[int], kinds: Sequence[Kind] | None, unit_effects: bool
    ) -> Sequence[Dating]:
        """The candidates that break at these known positions. With no `kinds`, it finds them."""

    def traced(self, dating: Dating, unit_effects: bool) -> Dating:
        """The same model, with its objective at the dates that the search skipped too."""

    def break_test(
        self, known: Sequence[int], draws: int, unit_effects: bool, progress: Progress | None
    ) -> BreakTest:
        """Test that nothing breaks: at the `known` positions if there are any, or else at all."""

    def date_interval(self, dating: Dating, which: int, level: float, unit_effects: bool) -> Ints:
        """The positions that one break may have, with the others held in place."""

    def group(self, dating: Dating, most: int) -> Grouping:
        """The units in 1 to `most` groups, by their private effect."""

    def private_effects(
        self, dating: Dating, membership: Ints, held: bool = True
    ) -> PrivateEffects:
        """An effect for each group and each span between breaks in it. NaN if z does not vary.

        Unless the dates are `held`, a method may draw them again along with the effects.
        """

    def network(self, breaks: Breaks, effects: PrivateEffects) -> Network:
        """The links of each regime."""

    def thresholds(
        self, breaks: Breaks, effects: PrivateEffects, network: Network
    ) -> Sequence[Thresholds]:
        """The hurdles that one more link would have to clear for this fit to find it."""


@dataclass(frozen=True, eq=False)
class Method:
    """A method's entry in the registry: its name, its presets and what it can do.

    Code outside the method's folder reads these fields, and never tests the name.
    """

    name: str
    description: str
    """A few sentences that introduce the method in a report."""
    prepare: Callable[[Panel, Settings], Estimator]
    """Makes the method's `Estimator` for a panel."""
    preset: Mapping[str, Any]
    """Its values of the settings that have no default."""
    ignores: frozenset[str] = frozenset()
    """The settings that make no difference to it."""
    lacks: frozenset[str] = frozenset()
    """The options that it cannot follow, as `methods.options_needed` names them."""
    link_probabilities: bool = False
    """Whether each link gets a probability, an interval, and a probability of having changed."""
    sequential: bool = False
    """Whether it adds breaks while its test supports them. Otherwise it compares up to two."""
