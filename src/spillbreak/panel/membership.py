"""Groups of units that the user gave."""

from collections.abc import Hashable
from typing import Any


class Membership(dict[Hashable, Any]):
    """Each receiver's group, by the user's label for it: all text, or all numbers.

    It goes by the units' names, so it still applies when a refit leaves a unit out. It is never
    changed, and can be hashed, since the pipeline keys its results by their model.

    >>> print(Membership({"FRA": "west", "POL": "east", "ESP": "west"}))
    given: east, west
    """

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __str__(self) -> str:
        return f"given: {', '.join(map(str, self.labels))}"

    @property
    def labels(self) -> tuple[Hashable, ...]:
        """The groups, in the order of every table."""
        return tuple(sorted(set(self.values())))
