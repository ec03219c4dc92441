"""The estimator's settings. Each method has a preset of them."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from spillbreak.declaration import Flag

Selection = Literal["adaptive", "standardised"]


class Settings(BaseModel):
    """Every choice the estimator makes. Build one with `settings_for`.

    On the command line, a setting with no `Flag` is given with `--set`.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    method: Annotated[str, Flag("NAME", "pooled (the default) or published.")]
    penalty: Annotated[float, Field(gt=0), Flag("FACTOR", "Multiplies the method's penalty.")] = 1.0
    weights: Literal["inverse_rms", "norm", "equal"]
    """The Lasso's weight on each source (the paper's φ)."""
    demean_first: bool = False
    """Demean x over the whole sample before splitting it at a break."""
    nonnegative: Annotated[bool, Flag(None, "Allow only positive links.")] = False
    trim: Annotated[
        float, Field(gt=0, lt=0.5), Flag("SHARE", "The shortest regime, as a share of all periods.")
    ] = 0.15
    time_effects: Annotated[bool, Flag(None, "Allow a shock alike for all units.")] = False
    factors: Annotated[
        Annotated[int, Field(ge=0, strict=True)] | Literal["auto"],
        Flag("N", "Latent common shocks, for pooled: auto (the default) or N."),
    ]
    seasons: Annotated[
        Annotated[int, Field(ge=1, strict=True)] | Literal["auto"],
        Flag("N", "Periods in a year, for pooled: auto (the default), N, or 1 for none."),
    ] = "auto"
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
    sampler_steps: Annotated[
        int, Field(ge=10), Flag("N", "The fewest steps that each chain of pooled averages.")
    ] = 40
    chains: Annotated[int, Field(ge=2, le=64), Flag("N", "The sampler's chains, for pooled.")] = 4
    seed: Annotated[int, Field(ge=0), Flag("N", "Fixes every random draw.")] = 0

    @property
    def standardised(self) -> bool:
        """Whether the selection is standardised: each network then has intercepts of its own."""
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
