"""A check that a panel is too small for should not cost the user the rest of the report."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from spillbreak.errors import InputError

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Unavailable:
    reason: str


def attempt(check: Callable[..., Outcome], *args: Any, **options: Any) -> Outcome | Unavailable:
    """The check's outcome, or the reason why these data do not allow it."""
    try:
        return check(*args, **options)
    except InputError as error:
        return Unavailable(str(error))
