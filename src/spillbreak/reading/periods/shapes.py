"""What a period looks like, for telling periods from other cells before they are read."""

import re

YEAR = r"(?:1[5-9]|20)\d\d"
PERIOD = (
    rf"{YEAR}(?: ?\[YR\d+\]|[-/ .:_]?[A-Z]?\d\d?(?:[-/.]?\d\d?(?:[ T][-\d:.+Z]+)?)?)?"
    rf"|{YEAR}[-/ ]\w{{3,9}}|\dQ\d\d|FY\d\d"
    rf"|(?:\d\d?[-/. ]?)?(?:[QHM]\d\d?[-/. ]|Q\d_|[a-zé]{{3,9}}[-/. ]|\d\d?[-/.]|\dQ ?){YEAR}"
    rf"|\d\d?[a-z]{{3}}{YEAR}|\d\d?[-/.]\d\d?[-/.]\d\d|[a-z]{{3}}-\d\d"
)


def is_period(text: str) -> bool:
    return bool(re.fullmatch(PERIOD, text, re.IGNORECASE))


def notation_of(period: str) -> str:
    """What periods that are written alike have in common.

    >>> notation_of("2001Q3")
    '0000Q0'
    """
    return re.sub(r"\d", "0", period)


def is_fraction(text: str) -> bool:
    """Such a cell is a value, and no heading."""
    return bool(re.fullmatch(r"-?\d+\.\d+", text)) and not is_period(text)
