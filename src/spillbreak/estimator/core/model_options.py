"""The options that say which model to fit. They load no NumPy, so `--help` can read them."""

from dataclasses import dataclass, fields
from typing import Annotated, Any, Literal

from pydantic import Field

from spillbreak.declaration import Flag
from spillbreak.panel.membership import Membership

_ALWAYS_STORED = ("breaks", "break_in", "groups")


@dataclass(frozen=True)
class ModelOptions:
    """What a user may ask of the model. The method settles what is "auto".

    `Model` checks the values against a panel, and a study's `StatedModel` checks their types.
    """

    breaks: Annotated[
        Literal["auto"] | Annotated[int, Field(ge=0)],
        Flag("N", "auto (the default), or their number."),
    ] = "auto"
    break_in: Annotated[
        Literal["auto", "spillover", "private", "both"],
        Flag("KIND", "auto (the default), spillover, private or both."),
    ] = "auto"
    groups: Annotated[
        int | str | Membership,
        Flag("N|COL", "Groups of private effects: 1 (the default), N, auto or a column."),
    ] = 1
    break_dates: Annotated[
        tuple[str, ...], Flag("PERIOD...", "Known dates: each old regime's last period.")
    ] = ()

    @property
    def options(self) -> dict[str, Any]:
        """The values by name, as a result stores them. Most are left out while at their default."""
        return {
            each.name: getattr(self, each.name)
            for each in fields(ModelOptions)
            if each.name in _ALWAYS_STORED or getattr(self, each.name) != each.default
        }
