"""What the checks try: the `robustness` section of a study file."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from spillbreak.estimator.core.settings import Selection

Value = bool | int | float | str


class Choices(BaseModel):
    """The values to try for each choice. The fit's own value is always among them."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    penalty: tuple[Annotated[float, Field(gt=0)], ...] = (0.25, 0.5, 2, 4)
    """Multiples of the fit's own penalty."""
    selection: tuple[Selection, ...] = ("adaptive",)
    selection_level: tuple[Annotated[float, Field(gt=0)], ...] = (0.75, 0.9, 1.1, 1.25)
    """Multiples of the fit's own level, if its selection is standardised."""
    weights: tuple[Literal["inverse_rms", "norm", "equal"], ...] = ("inverse_rms", "norm", "equal")
    demean_first: tuple[bool, ...] = (False, True)
    nonnegative: tuple[bool, ...] = (False, True)
    trim: tuple[Annotated[float, Field(gt=0, lt=0.5)], ...] = (0.1, 0.15, 0.2)
    time_effects: tuple[bool, ...] = (False, True)
    factors: tuple[Literal["auto"] | Annotated[int, Field(ge=0, strict=True)], ...] = ("auto", 0)
    split: tuple[Literal["contiguous", "alternating"], ...] = ("contiguous", "alternating")
    lag: tuple[Annotated[int, Field(ge=0)], ...] = (0, 1)
    """Periods by which x is lagged."""
    leave_out: int = Field(default=30, ge=0)
    """Leave out each unit in turn, or a seeded sample of this many if there are more."""


class Robustness(BaseModel):
    """The readings to run, and the size of each check."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    readings: Choices = Choices()
    data: dict[str, tuple[Value, ...]] = {}
    """Other ways to build the panel: a key of the study's `panel` section, and its values."""
    combinations: int = Field(default=60, ge=0)
    """How many readings that change several choices at once."""
    placebo_draws: int = Field(default=99, ge=1)
    """The most rotations of x. A short panel has fewer."""
    held_out_folds: int = Field(default=10, ge=2)
    common_shock_periods: int = Field(default=100, ge=1)
    """The most periods to leave out in turn."""
    break_test_draws: int = Field(default=999, ge=19)
    power_draws: int = Field(default=40, ge=1)
    """Panels in which the fit is true, and as many with no network."""
