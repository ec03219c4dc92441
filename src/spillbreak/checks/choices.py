"""The settings that a fit's readings try: `robustness.readings` in a study file."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from spillbreak.estimator.core.settings import Selection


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
