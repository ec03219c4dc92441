"""What a study asks of its sources, and the error for a file that cannot give it."""

from dataclasses import dataclass

from spillbreak.errors import InputError

SHORTEST_SERIES = 10
"""Years that a series must span when the study sets no last year."""


class UnusableFileError(InputError):
    """The message completes the sentence "The file ...", and has no full stop."""


@dataclass(frozen=True)
class CountrySample:
    countries: list[str]
    first_year: int
    last_year: int | None = None
    """None for the last year that every country has."""
    min_last_year: int | None = None

    @property
    def must_reach(self) -> int:
        return self.last_year or self.min_last_year or self.first_year + SHORTEST_SERIES
