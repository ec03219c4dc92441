"""How to read a user's table, and how to make a panel of it."""

import reprlib
import shlex
from collections.abc import Iterable, Mapping
from itertools import chain, islice
from numbers import Integral
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import PydanticCustomError

from spillbreak.declaration import Flag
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
    """A text may hold several, as in "1,2"."""
    parts = (
        each.replace(",", " ").split() if isinstance(each, str) else [each]
        for each in islice(_each(value), MAX_PERIODS)
    )
    if not (lags := set(map(_as_count, chain.from_iterable(parts)))):
        raise PydanticCustomError("lag", "Give at least one lag, such as 0 or 1")
    return tuple(sorted(lags))


Names = Annotated[tuple[str, ...], BeforeValidator(_as_tuple)]
Steps = Annotated[tuple[str, ...], BeforeValidator(_as_steps)]
LabelList = Annotated[tuple[str, ...], BeforeValidator(_as_labels)]
Period = Annotated[str | None, BeforeValidator(_as_period)]
Units = Annotated[tuple[str, ...] | None, BeforeValidator(_as_units)]
Time = Annotated[str | tuple[str, ...] | None, BeforeValidator(_as_time)]
Where = Annotated[dict[str, tuple[str, ...]], BeforeValidator(_as_choices)]
Codes = Annotated[tuple[str, ...], BeforeValidator(_as_codes)]
Lag = Annotated[int, BeforeValidator(_as_count)]
Lags = Annotated[tuple[int, ...], BeforeValidator(_as_lags)]


class _Options(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)


class SampleOptions(_Options):
    """Which of a table's cells are read. With no y, x or z, every variable is."""

    unit: Annotated[str | None, Flag("COL", "The column of units, if it is not found.")] = None
    time: Annotated[Time, Flag("COL...", "The column of periods, or year and part.")] = None
    y: Annotated[str | None, Flag("NAME", "The outcome. By default all variables show.")] = None
    x: Annotated[Names, Flag("NAME...", "What may spill over.")] = ()
    z: Annotated[Names, Flag("NAME...", "What affects only a unit's own outcome.")] = ()
    units: Annotated[Units, Flag("UNIT...", "The units of the sample. By default all.")] = None
    exclude: Annotated[
        LabelList, Flag("UNIT...", "Units to leave out, or aggregates, incomplete or holidays.")
    ] = ()
    start: Annotated[Period, Flag("PERIOD", "The sample's first period.")] = None
    end: Annotated[Period, Flag("PERIOD", "The sample's last period.")] = None
    where: Annotated[Where, Flag("COL=VALUE...", "Keep only the rows with these values.")] = {}
    missing: Annotated[
        Codes, Flag("CODE...", "Codes that mean a missing value, such as -999.")
    ] = ()

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(n for n in (self.y, *self.x, *self.z) if n is not None))

    @property
    def with_own_codes(self) -> tuple[str, ...]:
        """The variables that `missing` names."""
        return tuple(filter(None, (code.rpartition("=")[0] for code in self.missing)))

    @property
    def time_columns(self) -> tuple[str, ...]:
        return (self.time,) if isinstance(self.time, str) else self.time or ()


class FileOptions(_Options):
    """What settles an ambiguous file. Each is worked out from the file if it is left out."""

    sheet: Annotated[str | None, Flag("NAME", "The sheet or table, if the file has several.")] = (
        None
    )
    encoding: Annotated[str | None, Flag("NAME", "The code page, such as cp1250.")] = None
    delimiter: Annotated[str | None, Flag("SIGN", "What separates cells, such as ';' or tab.")] = (
        None
    )
    decimal: Annotated[Literal[".", ","] | None, Flag("SIGN", "The decimal mark: '.' or ','.")] = (
        None
    )


class ReadOptions(FileOptions, SampleOptions):
    """The options of `read` and `inspect`, which leave the numbers as they are."""

    time_format: Annotated[str | None, Flag("LAYOUT", "The periods' layout, such as %d/%m/%Y.")] = (
        None
    )
    uneven_periods: Annotated[bool, Flag(None, "Accept uneven spacing.")] = False


class TableOptions(ReadOptions):
    """Adds what makes a panel of the numbers: filling, logs, differences, lags and roles."""

    log: Annotated[Steps, Flag("[NAME...]", "Take logs of these, or of all.")] = ()
    difference: Annotated[Steps, Flag("[NAME...]", "Then difference these, or all.")] = ()
    fill_gaps: Annotated[bool, Flag(None, "Interpolate between values.")] = False
    unbalanced: Annotated[bool, Flag(None, "Accept missing cells and rows.")] = False
    lags: Annotated[Lags, Flag("N...", "The lags at which x enters. The default is 0.")] = (0,)
    own_lags: Annotated[Lag, Flag("N", "How many of a unit's own past outcomes enter.")] = 0
    sources: Annotated[Units, Flag("UNIT...", "The units that may send links. By default all.")] = (
        None
    )
    receivers: Annotated[
        Units, Flag("UNIT...", "The units that may receive links. By default all.")
    ] = None

    @property
    def longest_lag(self) -> int:
        return max(*self.lags, self.own_lags)


class PanelOptions(TableOptions):
    """The options of a panel that is to be fitted, which needs a y and an x."""

    y: Annotated[str, Flag("NAME", "The outcome.", required=True)]
    x: Annotated[
        Names,
        Field(min_length=1),
        Flag("NAME...", "What may spill over to other units.", required=True),
    ]


class PairFiles(_Options):
    """The files of pairs of units that may come with a panel."""

    pairs: Annotated[Path | None, Flag("FILE", "Pair covariates, for Tobit and OLS.")] = None
    link_prior: Annotated[
        Path | None, Flag("FILE", "Pair covariates that may make a link likelier.")
    ] = None
    channels: Annotated[
        Path | None, Flag("FILE", "Weights of known routes of spillovers, such as trade.")
    ] = None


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
