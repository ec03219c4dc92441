"""The designs of the Monte Carlo study, and the suites that they form."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Literal, get_args

from spillbreak.estimator.core.values import KINDS, Break, Breaks, Kind

NetworkType = Literal["erdos_renyi", "continuous"]
Errors = Literal["iid", "ar1"]
Suite = Literal["paper", "no_break", "harder", "harder_large", "inference"]

HARDER: tuple[Suite, ...] = ("harder", "harder_large")
NETWORKS: tuple[NetworkType, ...] = get_args(NetworkType)
ERRORS: tuple[Errors, ...] = get_args(Errors)
PAPER_SIZES = ((15, 50), (15, 100), (30, 50), (30, 100))
APPLICATION_SIZE = (24, 38)
LARGER_SIZE = (40, 80)

VARIANTS = {
    "baseline": "Baseline",
    "mixed_signs": "Links of mixed signs",
    "hubs": "Hubs",
    "very_sparse": "Very sparse network",
    "empty": "Empty network",
    "correlated_x": "x correlated across units",
    "persistent_x": "Persistent x",
    "nonzero_mean_x": "x with a nonzero mean",
    "growth_like_x": "x with all three",
    "dependent_z": "z persistent, depends on x",
    "unequal_noise": "Noise differs by unit",
    "heavy_tails": "Heavy tails",
    "common_shock": "Common shock",
    "two_breaks": "Two breaks",
    "weak_break": "Weak break",
    "two_groups": "Two groups",
    "three_groups": "Three groups",
}
"""The harder designs' departures from the paper's process, with their titles."""


@dataclass(frozen=True)
class DGP:
    """A data-generating process. `variant` is "paper", or one of `VARIANTS`.

    >>> design = DGP(15, 50, errors="ar1", break_in="both")
    >>> design.dgp, design.breaks
    ('2.3', (Break(position=16, kind='both'),))
    """

    n_units: int
    n_periods: int
    network: NetworkType = "erdos_renyi"
    errors: Errors = "iid"
    break_in: Kind | Literal["none"] = "spillover"
    variant: str = "paper"

    def __post_init__(self) -> None:
        if self.variant != "paper" and self.variant not in VARIANTS:
            raise ValueError(f"There is no variant {self.variant!r}.")

    @property
    def name(self) -> str:
        """The design's name in the chunks. It seeds the panels, so to change it changes them."""
        return (
            f"{self.variant}-{self.network}-{self.errors}-{self.break_in}"
            f"-N{self.n_units}-T{self.n_periods}"
        )

    @property
    def dgp(self) -> str:
        """The paper's number for the errors and the kind of break; X.0 has no break."""
        return f"{1 + ERRORS.index(self.errors)}.{('none', *KINDS).index(self.break_in)}"

    @property
    def breaks(self) -> Breaks:
        if self.break_in == "none":
            return ()
        thirds = (1, 2) if self.variant == "two_breaks" else (1,)
        return tuple(Break(third * self.n_periods // 3, self.break_in) for third in thirds)

    @property
    def n_groups(self) -> int:
        return {"two_groups": 2, "three_groups": 3}.get(self.variant, 1)


def paper_designs() -> tuple[DGP, ...]:
    """The paper's 48: two networks, two error processes, three kinds of break, four sizes."""
    return tuple(
        DGP(*size, network, errors, kind)
        for network, errors, kind, size in product(NETWORKS, ERRORS, KINDS, PAPER_SIZES)
    )


def harder_designs(size: tuple[int, int]) -> tuple[DGP, ...]:
    """A design for each variant, then their twins. An empty network breaks in δ, not in γ."""
    with_break = tuple(
        DGP(*size, break_in="private" if variant == "empty" else "spillover", variant=variant)
        for variant in VARIANTS
    )
    return with_break + twins(with_break)


def twin(design: DGP) -> DGP:
    """The same design with no break. Designs that differ only in their break share a twin."""
    only_the_break = design.variant in ("two_breaks", "weak_break")
    return replace(
        design, break_in="none", variant="baseline" if only_the_break else design.variant
    )


def twins(designs: tuple[DGP, ...]) -> tuple[DGP, ...]:
    return tuple(dict.fromkeys(map(twin, designs)))


def inference_designs() -> tuple[DGP, ...]:
    """A few designs for inference alone, whose error rates take many replications to measure."""
    size = APPLICATION_SIZE
    return (
        DGP(*size, break_in="none", variant="baseline"),
        DGP(*size, break_in="none", variant="baseline", errors="ar1"),
        DGP(*size, break_in="none", variant="growth_like_x", errors="ar1"),
        DGP(*size, variant="baseline"),
        DGP(*size, variant="baseline", break_in="private"),
        DGP(*size, variant="weak_break"),
    )


SUITES: dict[Suite, tuple[DGP, ...]] = {
    "paper": paper_designs(),
    "no_break": twins(paper_designs()),
    "harder": harder_designs(APPLICATION_SIZE),
    "harder_large": harder_designs(LARGER_SIZE),
    "inference": inference_designs(),
}
