"""The estimator's settings. Each method has a preset of them."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Selection = Literal["adaptive", "standardised"]


class Settings(BaseModel):
    """Every choice the estimator makes. Build one with `settings_for`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    method: str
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
    factors: Annotated[int, Field(ge=0, strict=True)] | Literal["auto"]
    """The number of latent factors: common shocks, with a loading for each unit."""
    seasons: Annotated[int, Field(ge=1, strict=True)] | Literal["auto"] = "auto"
    """The periods in a year, each with a mean for each unit. "auto" finds quarters and months."""
    count: Literal["selected", "printed"] = "selected"
    """Whether the criterion counts the selected links, or all N² of each regime as printed."""
    split: Literal["contiguous", "alternating"] = "contiguous"
    """How the periods of a regime are dealt into the folds of the private effect."""
    folds: int = Field(ge=2)
    """Folds for cross-fitting the private effect."""
    loadings: Literal["heteroskedastic", "hac"] = "heteroskedastic"
    """The penalty loadings of the double Lasso."""
    selection: Selection = "adaptive"
    """How the paper's steps 4 and 7 select sources: with the paper's adaptive weights and a
    penalty in units of the noise, or with every series standardised and each regime alone."""
    selection_level: float = Field(default=1.85, gt=0)
    """The penalty of the standardised selection, fixed on the paper's tables for DGP X.2."""
    sampler_steps: int = Field(default=40, ge=10)
    """The fewest steps that each chain averages. The most is a multiple of it."""
    chains: int = Field(default=4, ge=2, le=64)
    """The sampler's chains, which start apart and run until they agree."""
    seed: int = Field(default=0, ge=0)

    @property
    def standardised(self) -> bool:
        """Each network is then fitted alone, and so has intercepts of its own."""
        return self.selection == "standardised"


class RefitSettings(Settings):
    """Those of one among a check's many refits, which have one chain and a low limit on runs.

    A check reads counts and shares, which the last digits of a probability hardly move.
    """

    chains: int = 1

    @classmethod
    def like(cls, settings: Settings, sparing: bool = False) -> "RefitSettings":
        """If `sparing`, a chain also takes the fewest steps that are allowed."""
        shorter = {"sampler_steps": 10} if sparing else {}
        return cls.model_validate(settings.model_dump(exclude={"chains"}) | shorter)
