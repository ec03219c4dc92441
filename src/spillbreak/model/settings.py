"""The estimator's settings. The two methods are two presets of them."""

from difflib import get_close_matches
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator
from pydantic_core import PydanticCustomError

from spillbreak.errors import InputError

Method = Literal["published", "pooled"]
Selection = Literal["adaptive", "standardised"]


class Settings(BaseModel):
    """Every choice the estimator makes. Build one with `settings_for`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    method: Method
    penalty: float = Field(default=1.0, gt=0)
    """Multiplies the method's own penalty level."""
    weights: Literal["inverse_rms", "norm", "equal"]
    """The Lasso's weight on each source (the paper's φ)."""
    demean_first: bool = False
    """Demean x over the whole sample before splitting it at a break."""
    nonnegative: bool = False
    """Allow only positive links."""
    trim: float = Field(default=0.15, gt=0, lt=0.5)
    """The shortest regime, as a share of all periods."""
    time_effects: bool = False
    """Allow a shock common to all units in each period."""
    count: Literal["selected", "printed"] = "selected"
    """Whether the criterion counts the selected links, or all N² of each regime as printed."""
    split: Literal["contiguous", "alternating"] = "contiguous"
    """How the periods of a regime are dealt into the folds of the private effect."""
    folds: int = Field(ge=2)
    """Folds for cross-fitting the private effect."""
    loadings: Literal["heteroskedastic", "hac"] = "heteroskedastic"
    """The penalty loadings of the double Lasso."""
    selection: Selection = "adaptive"
    """How steps 4 and 7 of `published` select sources: with the paper's adaptive weights and a
    penalty in units of the noise, or with every series standardised and each regime alone."""
    selection_level: float = Field(default=1.85, gt=0)
    """The penalty of the standardised selection, fixed on the paper's tables for DGP X.2."""
    sampler_steps: int = Field(default=40, ge=10)
    """Steps that `pooled` averages. More make its results depend less on the seed."""
    seed: int = Field(default=0, ge=0)

    @field_validator("selection")
    @classmethod
    def _only_for_published(cls, selection: Selection, info: ValidationInfo) -> Selection:
        if selection == "standardised" and info.data.get("method") == "pooled":
            raise PydanticCustomError("method", "It needs the method 'published'")
        return selection

    @property
    def pooled(self) -> bool:
        return self.method == "pooled"

    @property
    def standardised(self) -> bool:
        """Each network is then fitted alone, and so has intercepts of its own."""
        return self.selection == "standardised"


_PRESETS: dict[str, dict[str, Any]] = {
    "published": {"weights": "inverse_rms", "folds": 2},
    "pooled": {"weights": "norm", "folds": 10},
}


def settings_for(method: str = "pooled", **overrides: Any) -> Settings:
    """A method's preset, with any overrides.

    >>> settings_for("published", penalty=2).folds
    2
    """
    if not isinstance(method, str) or method not in _PRESETS:
        raise InputError(f"There is no method {method!r}. Use 'pooled' or 'published'.")
    try:
        return Settings.model_validate({"method": method, **_PRESETS[method], **overrides})
    except ValidationError as error:
        raise InputError(" ".join(_explain(problem) for problem in error.errors())) from None


def _explain(problem: Any) -> str:
    name = str(problem["loc"][0])
    if problem["type"] != "extra_forbidden":
        return f"The option {name}={problem['input']!r} cannot be used. {problem['msg']}."
    known = list(Settings.model_fields)
    if nearest := get_close_matches(name, known, n=1):
        return f"There is no option {name!r}. Did you mean {nearest[0]!r}?"
    return f"There is no option {name!r}. The options are {', '.join(known)}."
