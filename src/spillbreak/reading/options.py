"""How to read a user's table, and how to make a panel of it."""

import reprlib
from collections.abc import Iterable, Mapping
from itertools import islice
from numbers import Integral
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import PydanticCustomError

from spillbreak.errors import InputError
from spillbreak.reading.limits import MAX_PERIODS
from spillbreak.text import label, option


def _as_tuple(value: Any) -> Any:
    return () if value is None else (value,) if isinstance(value, str | int) else value


def _each(value: Any) -> Iterable[Any]:
    return value if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _as_labels(value: Any) -> tuple[str, ...]:
    labels = [] if value is None else list(_each(value))
    if isinstance(value, Mapping) or any(isinstance(each, bool | list | dict) for each in labels):
        raise PydanticCustomError(
            "labels", "Give a label or a list of them, with quotes around one such as 'NO'"
        )
    return tuple(map(label, labels))


def _as_units(value: Any) -> tuple[str, ...] | None:
    if value is None:
        return None
    if not (units := tuple(dict.fromkeys(_as_labels(value)))):
        raise PydanticCustomError("units", "Name at least one unit, or leave it out to use all")
    return units


def _as_count(value: Any) -> int:
    if isinstance(value, str) and value.isdecimal():
        return int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise PydanticCustomError("lag", "A lag is a whole number of periods back: 0, 1, 2 or more")
    return int(value)


def _as_lags(value: Any) -> tuple[int, ...]:
    if not (lags := set(map(_as_count, islice(_each(value), MAX_PERIODS)))):
        raise PydanticCustomError("lag", "Give at least one lag, such as 0 or 1")
    return tuple(sorted(lags))


Names = Annotated[tuple[str, ...], BeforeValidator(_as_tuple)]
Dates = Annotated[tuple[str, ...], BeforeValidator(_as_labels)]
Units = Annotated[tuple[str, ...] | None, BeforeValidator(_as_units)]


class _Options(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)


class FileOptions(_Options):
    """What settles an ambiguous file. Each is worked out from the file if it is left out."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None


class PanelOptions(FileOptions):
    """Which columns make the panel, and what is done to them: filling, logs, differences, lags."""

    unit: str
    time: str
    y: str
    x: Annotated[Names, Field(min_length=1)]
    z: Names = ()
    log: Names = ()
    difference: Names = ()
    fill_gaps: bool = False
    time_format: str | None = None
    uneven_periods: bool = False
    lags: Annotated[tuple[int, ...], BeforeValidator(_as_lags)] = (0,)
    own_lags: Annotated[int, BeforeValidator(_as_count)] = 0
    unbalanced: bool = False
    sources: Units = None
    receivers: Units = None

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self.y, *self.x, *self.z)))

    @property
    def longest_lag(self) -> int:
        return max(*self.lags, self.own_lags)


def checked_options(**values: Any) -> PanelOptions:
    """Options from a user, with a plain message for any that cannot be used."""
    if not values.get("x"):
        raise InputError("No x was given. Name at least one column that may spill over.")
    try:
        return PanelOptions(**values)
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(
            f"{reprlib.repr(problem['input'])} cannot be used for "
            f"{option(str(problem['loc'][0]))}. {problem['msg']}."
        ) from None
