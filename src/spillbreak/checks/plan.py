"""What the checks try: the `robustness` section of a study file."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, create_model

from spillbreak.checks.choices import Choices
from spillbreak.checks.registry import CHECKS

Value = bool | int | float | str


class _Tried(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    readings: Choices = Choices()
    data: dict[str, tuple[Value, ...]] = {}
    """Other ways to build the panel: a key of the study's `panel` section, and its values."""


_SIZES: dict[str, Any] = {
    each.key: (int, Field(default=each.default, ge=each.least)) for each in CHECKS.values()
}
_Sized: Any = create_model("_Sized", __base__=_Tried, **_SIZES)


class Robustness(_Sized):
    """The readings to run, and a key for the size of each check."""

    @property
    def sizes(self) -> dict[str, int]:
        """By the check's name."""
        return {name: getattr(self, each.key) for name, each in CHECKS.items()}
