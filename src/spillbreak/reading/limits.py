"""The smallest and largest input that is accepted."""

from dataclasses import dataclass
from typing import NamedTuple

from spillbreak.errors import InputError
from spillbreak.text import counted, option

MIN_UNITS = 2
MIN_PERIODS = 6
MIN_VALUES = 3
"""Of a series with gaps: one for the intercept, one for a link, and one for the noise."""
MAX_UNITS = 1_000
MAX_PERIODS = 5_000
MAX_SOURCES = 2_000
"""Units times x columns: the regressors of each unit in each regime."""
MAX_Z = 50
MAX_CHANNELS = 20
MAX_ROWS = 2_000_000
MAX_FILE_ROWS = 20_000_000
"""Of all the files, or of the grid of their units and periods, before a sample is chosen."""
MAX_FILE_COLUMNS = 100_000
MAX_ZIPPED_FILES = 10_000
MAX_FILE_BYTES = 500 * 2**20
"""Of all the files, unpacked."""
LARGEST_NUMBER = 1e50
"""Products of a few such numbers, or of their inverses, still fit in a float."""

_FEWER_UNITS = f"choose some with {option('units')}"
_FEWER_PERIODS = f"shorten the sample with {option('start')}"


def check_units_so_far(units: int) -> None:
    if units > MAX_UNITS:
        raise InputError(
            f"The panel has at least {units:,} units, and the limit is {MAX_UNITS:,}. Check the "
            f"unit column, or {_FEWER_UNITS}."
        )


def check_not_too_large(units: int, periods: int, n_x: int, n_z: int) -> None:
    """Refuse a panel that would take days or exhaust the memory."""
    for count, most, what, cure in [
        (units, MAX_UNITS, "units", f"Check the unit column, or {_FEWER_UNITS}."),
        (periods, MAX_PERIODS, "periods", f"Check the time column, or {_FEWER_PERIODS}."),
        (units * n_x, MAX_SOURCES, "series of x (units × columns × lags)", "Use fewer of any."),
        (n_z, MAX_Z, "columns of z, with any own lags", "Use fewer."),
        (
            units * periods,
            MAX_ROWS,
            "cells (units × periods)",
            f"Either {_FEWER_UNITS}, or {_FEWER_PERIODS}.",
        ),
    ]:
        if count > most:
            raise InputError(f"The panel has {count:,} {what}, and the limit is {most:,}. {cure}")


def check_not_too_small(units: int, periods: int) -> None:
    """Refuse a panel in which no model can be fitted."""
    if units < MIN_UNITS:
        raise InputError(
            f"The panel has too few units: {counted(units, 'unit')}, where spillovers need at "
            f"least {MIN_UNITS}. Check the unit column, or add units."
        )
    if periods < MIN_PERIODS:
        raise InputError(
            f"The panel has too few periods: {counted(periods, 'period')}, where at least "
            f"{MIN_PERIODS} are needed. Check the time column, or add periods."
        )


def check_lag(name: str, lag: int, periods: int) -> None:
    """Refuse a lag that leaves too little of a panel that is otherwise long enough."""
    most, needed = periods - MIN_PERIODS, MIN_PERIODS
    if name == "own_lags":  # Their bias can be corrected only on more periods than lags.
        most, needed = min(most, (periods - 1) // 2), max(needed, lag + 1)
    if lag > most >= 0:
        raise InputError(
            f"A lag of {lag:,} is too long: it leaves {max(periods - lag, 0)} of the panel's "
            f"{periods} periods, where at least {needed:,} are needed. "
            + (f"Give {option(name)} at most {most}" if most else f"Do without {option(name)}")
            + ", or add periods."
        )


class TooLargeError(InputError):
    """A file is over a limit. Unlike other faults, that is not passed over in a zip file."""


class Size(NamedTuple):
    """Of a file once it is unpacked, with whatever its format stores once and repeats."""

    n_bytes: int
    rows: int = 0


@dataclass
class Tally:
    """The size of all that has been opened for one panel."""

    n_bytes: int = 0
    rows: int = 0

    def check_room(self, n_bytes: int) -> None:
        check_bytes(n_bytes)
        if self.n_bytes + n_bytes > MAX_FILE_BYTES:
            raise TooLargeError(
                f"Unpacked, it and the files before it are larger than the limit of "
                f"{MAX_FILE_BYTES // 2**20} MB. Give only the files, rows and columns that the "
                "model needs."
            )

    def add(self, size: Size) -> None:
        self.check_room(size.n_bytes)
        check_file_rows(size.rows)
        self.n_bytes, self.rows = self.n_bytes + size.n_bytes, self.rows + size.rows
        check_file_rows(self.rows, "It and the files before it have")


def check_file_rows(rows: int, subject: str = "The table has") -> None:
    if rows > MAX_FILE_ROWS:
        raise TooLargeError(
            f"{subject} more rows than the limit of {MAX_FILE_ROWS:,}. "
            "Save only the rows that the model needs."
        )


def check_file_columns(columns: int) -> None:
    if columns > MAX_FILE_COLUMNS:
        raise TooLargeError(
            f"The table has more columns than the limit of {MAX_FILE_COLUMNS:,}. Check that each "
            "row has a line of its own, or save only the columns that the model needs."
        )


def check_zipped_files(files: int) -> None:
    if files > MAX_ZIPPED_FILES:
        raise TooLargeError(
            f"It holds more files than the limit of {MAX_ZIPPED_FILES:,}. "
            "Unpack it, and give only the files that the model needs."
        )


def check_bytes(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise TooLargeError(
            f"Unpacked, it is larger than the limit of {MAX_FILE_BYTES // 2**20} MB. "
            "Save only the files, rows and columns that the model needs."
        )
