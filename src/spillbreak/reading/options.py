"""How to read a user's table, and how to make a panel of it."""

import reprlib
import shlex
from collections.abc import Iterable, Mapping
from itertools import islice
from numbers import Integral
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import PydanticCustomError

from spillbreak.errors import InputError
from spillbreak.reading.limits import MAX_PERIODS
from spillbreak.text import label, listing, option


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


def _as_steps(value: Any) -> Any:
    return ("all",) * value if isinstance(value, bool) else _as_tuple(value)


def _as_period(value: Any) -> str | None:
    if len(labels := _as_labels(value)) > 1:
        raise PydanticCustomError("period", "Give one period, such as 1990 or 1990Q1")
    return labels[0] if labels else None


def _as_time(value: Any) -> Any:
    names = tuple(value) if isinstance(value, list | tuple) else (value,)
    if not 1 <= len(names) <= 3:
        raise PydanticCustomError("time", "Name one column, or the year's and its part's")
    return names if len(names) > 1 else names[0]


def _as_codes(value: Any) -> tuple[str, ...]:
    """A mapping gives each variable codes of its own."""
    if isinstance(value, Mapping):
        return tuple(f"{n}={code}" for n, codes in _as_choices(value).items() for code in codes)
    return _as_labels(value)


def _as_choices(value: Any) -> dict[str, tuple[str, ...]]:
    """A mapping, or texts such as "sex=T"."""
    if isinstance(value, Mapping):
        return {label(name): _as_labels(values) for name, values in value.items()}
    choices: dict[str, tuple[str, ...]] = {}
    for text in _as_labels(value):
        name, equals, chosen = text.partition("=")
        if not equals:
            raise PydanticCustomError("where", "Give a column and its value, as in sex=T")
        choices[name] = (*choices.get(name, ()), chosen)
    return choices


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
Steps = Annotated[tuple[str, ...], BeforeValidator(_as_steps)]
LabelList = Annotated[tuple[str, ...], BeforeValidator(_as_labels)]
Period = Annotated[str | None, BeforeValidator(_as_period)]
Units = Annotated[tuple[str, ...] | None, BeforeValidator(_as_units)]


class _Options(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)


class FileOptions(_Options):
    """What settles an ambiguous file. Each is worked out from the file if it is left out."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None


class TableOptions(FileOptions):
    """Which cells make the panel, and what is done to them: filling, logs, differences, lags.

    With no y, x or z, every variable is read.
    """

    unit: str | None = None
    time: Annotated[str | tuple[str, ...] | None, BeforeValidator(_as_time)] = None
    y: str | None = None
    x: Names = ()
    z: Names = ()
    log: Steps = ()
    difference: Steps = ()
    fill_gaps: bool = False
    time_format: str | None = None
    uneven_periods: bool = False
    lags: Annotated[tuple[int, ...], BeforeValidator(_as_lags)] = (0,)
    own_lags: Annotated[int, BeforeValidator(_as_count)] = 0
    unbalanced: bool = False
    sources: Units = None
    receivers: Units = None
    where: Annotated[dict[str, tuple[str, ...]], BeforeValidator(_as_choices)] = {}
    units: Units = None
    exclude: LabelList = ()
    start: Period = None
    end: Period = None
    missing: Annotated[tuple[str, ...], BeforeValidator(_as_codes)] = ()

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(n for n in (self.y, *self.x, *self.z) if n is not None))

    @property
    def time_columns(self) -> tuple[str, ...]:
        return (self.time,) if isinstance(self.time, str) else self.time or ()

    @property
    def longest_lag(self) -> int:
        return max(*self.lags, self.own_lags)


class PanelOptions(TableOptions):
    """Those of a panel that is to be fitted."""

    y: str
    x: Annotated[Names, Field(min_length=1)]


Options = TypeVar("Options", bound=TableOptions)


def checked(kind: type[Options], **values: Any) -> Options:
    """Options from a user, with a plain message for any that cannot be used."""
    if kind is PanelOptions and not values.get("x"):
        raise InputError("No x was given. Name at least one column that may spill over.")
    try:
        return kind(**values)
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(
            f"{reprlib.repr(problem['input'])} cannot be used for "
            f"{option(str(problem['loc'][0]))}. {problem['msg']}."
        ) from None


class CurableError(InputError):
    """A mistake with the values of options that would get past it."""

    def __init__(self, message: str, cure: Mapping[str, Any] | None = None) -> None:
        super().__init__(message)
        self.cure = dict(cure or {})


def flags_for(values: Mapping[str, Any]) -> str:
    """Options as they are typed on the command line.

    >>> flags_for({"start": 1990, "exclude": ["Euro area", "WLD"], "where": {"sex": ["T"]}})
    "--start 1990 --exclude 'Euro area' WLD --where sex=T"
    """
    words = []
    for name, value in values.items():
        flag = f"--{name.replace('_', '-')}"
        if isinstance(value, Mapping):
            value = [f"{column}={each}" for column, chosen in value.items() for each in chosen]
        texts = [] if value is True else list(map(label, _each(value)))
        looks_like_flag = any(text.startswith("--") for text in texts)
        words += [f"{flag}={text}" for text in texts] if looks_like_flag else [flag, *texts]
    return shlex.join(words)


def options_in_words(values: Mapping[str, Any]) -> str:
    """
    >>> options_in_words({"start": 1990, "end": 2019})
    'the options start and end (--start 1990 --end 2019)'
    """
    return f"the option{'s' * (len(values) > 1)} {listing(values)} ({flags_for(values)})"
