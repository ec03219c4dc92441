"""The cases on which a fit with default options is measured, and their two suites."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from spillbreak.simulation import real_noise, stress
from spillbreak.simulation.planting import Draw

if TYPE_CHECKING:
    from spillbreak.simulation.series import RealSeries

CaseSuite = Literal["real_noise", "stress"]
Holds = Literal["nothing", "links", "break", "private", "known"]
"""What is planted in a case's panels. In a "known" one nothing is, and the truth is real."""


@dataclass(frozen=True)
class Case:
    build: Callable[..., Draw]
    title: str
    holds: Holds
    sources: tuple[str, ...] = ()
    """By their names in config/sources.yaml."""

    @property
    def name(self) -> str:
        """Identifies the case, and seeds its panels: to change it is to change every draw."""
        return self.build.__name__

    @property
    def suite(self) -> CaseSuite:
        return "real_noise" if self.sources else "stress"

    def draw(self, seed: int, replication: int, series: "RealSeries | None" = None) -> Draw:
        """One replication's panel. Only a case with sources needs `series`.

        >>> CASES["spike"].draw(seed=1, replication=0).panel.y.shape
        (60, 24)
        """
        rng = np.random.default_rng([seed, zlib.crc32(self.name.encode()), replication])
        if not self.sources:
            return self.build(rng)
        if series is None:
            raise TypeError(f"{self.name} needs real series. Give RealSeries.in_folder(MIRROR).")
        return self.build(rng, series)


_PWT, _GVAR = ("pwt100",), ("gvar",)
_CASES = (
    Case(real_noise.growth_placebo, "OECD growth on rotated investment", "nothing", _PWT),
    Case(real_noise.rates_placebo, "Interest rates on rotated growth", "nothing", _GVAR),
    Case(real_noise.inflation_placebo, "Inflation on rotated growth", "nothing", _GVAR),
    Case(
        real_noise.house_price_placebo,
        "House prices on rotated income",
        "nothing",
        ("house_prices",),
    ),
    Case(
        real_noise.tiny_economies, "OECD growth on that of tiny economies", "nothing", ("pwt110",)
    ),
    Case(real_noise.growth_links, "Links of 0.3 in growth noise", "links", _PWT),
    Case(real_noise.growth_break, "A break of 0.5 in growth noise", "break", _PWT),
    Case(real_noise.rates_break, "A break of 0.3 in interest-rate noise", "break", _GVAR),
    Case(real_noise.growth_private, "A private effect in growth noise", "private", _PWT),
    Case(real_noise.rates_private, "A private effect in interest-rate noise", "private", _GVAR),
    Case(real_noise.light_tunnel, "The light tunnel, 40 rows", "known", ("light_tunnel",)),
    Case(real_noise.malaysia, "Malaysia leaves its peg", "known", ("fx_rates",)),
    Case(real_noise.malaysia_majors, "The same, on four major currencies", "known", ("fx_rates",)),
    Case(stress.shared_factor, "A factor in x and the errors", "nothing"),
    Case(stress.crash, "A crash in x and y", "nothing"),
    Case(stress.seasonality, "Seasonality in x and y", "nothing"),
    Case(stress.noisy_third, "Noise × 3 in the first third", "links"),
    Case(stress.spike, "One period with noise × 10", "links"),
    Case(stress.level_shift, "Intercepts shift, and x has a mean", "links"),
    Case(stress.hubs, "Three real hubs", "links"),
    Case(stress.gaussian, "Links of 0.4 in Gaussian noise", "links"),
)
CASES = {case.name: case for case in _CASES}
