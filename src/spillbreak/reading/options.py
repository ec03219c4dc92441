"""How to read a user's table, and how to make a panel of it."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from spillbreak.errors import InputError
from spillbreak.text import option


def _as_tuple(value: Any) -> Any:
    return () if value is None else (value,) if isinstance(value, str | int) else value


Names = Annotated[tuple[str, ...], BeforeValidator(_as_tuple)]


class _Options(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)


class FileOptions(_Options):
    """What settles an ambiguous file. Each is worked out from the file if it is left out."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None


class PanelOptions(FileOptions):
    """Which columns make the panel, and what is done to them: filling, logs, then differences."""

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

    @property
    def variables(self) -> tuple[str, ...]:
        return (self.y, *self.x, *self.z)


def checked_options(**values: Any) -> PanelOptions:
    """Options from a user, with a plain message for any that cannot be used."""
    if not values.get("x"):
        raise InputError("No x was given. Name at least one column that may spill over.")
    try:
        return PanelOptions(**values)
    except ValidationError as error:
        problem = error.errors()[0]
        raise InputError(
            f"{problem['input']!r} cannot be used for {option(str(problem['loc'][0]))}. "
            f"{problem['msg']}."
        ) from None
