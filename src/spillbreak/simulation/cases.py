"""The cases on which a fit is measured, and their suites."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

import numpy as np

from spillbreak.simulation import breaks, features, noises, real_noise, shapes, stress
from spillbreak.simulation.designs import Suite
from spillbreak.simulation.planting import PlantedPanel

if TYPE_CHECKING:
    from spillbreak.simulation.series import RealSeries

CaseSuite = Literal["real_noise", "stress", "features", "shapes", "breaks"]
AnySuite = Literal[CaseSuite, Suite]
Feature = Literal["intervals", "changes", "known_date", "own_lags", "granger", "gaps", "prior"]
Shape = Literal["weak", "channel", "spatial_lag", "alike"]
"""Networks that are not a few clear links."""
Holds = Literal["nothing", "links", "break", "private", "known", Feature, Shape]
"""What is planted in a case's panels. In a "known" one nothing is, and the truth is real."""


def holding_all_but(*left_out: Holds) -> tuple[Holds, ...]:
    return tuple(each for each in get_args(Holds) if each not in left_out)


SEARCHED = holding_all_but("intervals", "known_date", "prior", *get_args(Shape))
"""The cases whose fit searches for breaks. The others are fitted with none, or told a date."""


@dataclass(frozen=True)
class Case:
    """A way to draw panels with a known truth. `build` draws one."""

    build: Callable[..., PlantedPanel]
    title: str
    holds: Holds
    sources: tuple[str, ...] = ()
    """The files that it reads, by their names in config/sources.yaml."""
    noise: noises.NoiseSource | None = None
    """The noise in which it is planted, if its `build` takes any kind."""
    needs: tuple[str, ...] = ()
    """The options of a fit without which a method cannot run it."""

    @property
    def name(self) -> str:
        """The case's name in the files. It seeds the panels, so to change it changes them."""
        return self.build.__name__ + (f"_{self.noise.name}" if self.noise else "")

    @property
    def suite(self) -> CaseSuite:
        if self.noise and self.holds == "break":
            return "breaks"
        if self.noise:
            return "shapes" if self.holds in get_args(Shape) else "features"
        return "real_noise" if self.sources else "stress"

    @property
    def labels(self) -> dict[str, str]:
        """What a `Where` chooses it by. The cases of a family differ only in their noise."""
        family = self.build.__name__
        return {"suite": self.suite, "case": self.name, "family": family, "holds": self.holds}

    def draw(self, seed: int, replication: int, series: "RealSeries | None" = None) -> PlantedPanel:
        """One replication's panel. Only a case with sources needs `series`.

        >>> CASES["spike"].draw(seed=1, replication=0).panel.y.shape
        (60, 24)
        """
        rng = np.random.default_rng([seed, zlib.crc32(self.name.encode()), replication])
        if self.sources and series is None:
            raise TypeError(f"{self.name} needs real series. Give RealSeries.in_folder(MIRROR).")
        if self.noise:
            return self.build(rng, self.noise.sampler(rng, series))
        return self.build(rng, series) if self.sources else self.build(rng)


def _in_each_noise(
    build: Callable[..., PlantedPanel],
    title: str,
    holds: Holds,
    *real: noises.NoiseSource,
    needs: str = "",
) -> list[Case]:
    return [
        Case(build, f"{title}, in {each.title}", holds, each.sources, each, tuple(needs.split()))
        for each in (noises.GAUSSIAN, *real)
    ]


_PWT, _GVAR = ("pwt100",), ("gvar",)
_TUNNEL, _RATES, _ROLES = ("light_tunnel",), ("fx_rates",), ("sources", "receivers")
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
    Case(real_noise.light_tunnel, "The light tunnel, 40 rows", "known", _TUNNEL, needs=_ROLES),
    Case(real_noise.malaysia, "Malaysia leaves its peg", "known", _RATES, needs=_ROLES),
    Case(
        real_noise.malaysia_majors,
        "The same, on four major currencies",
        "known",
        _RATES,
        needs=_ROLES,
    ),
    Case(stress.shared_factor, "A factor in x and the errors", "nothing"),
    Case(stress.crash, "A crash in x and y", "nothing"),
    Case(stress.seasonality, "Seasonality in x and y", "nothing"),
    Case(stress.seasonal_lags, "Unrelated quarterly patterns, on their own lags", "nothing"),
    Case(stress.noisy_third, "Noise × 3 in the first third", "links"),
    Case(stress.spike, "One period with noise × 10", "links"),
    Case(stress.level_shift, "Intercepts shift, and x has a mean", "links"),
    Case(stress.hubs, "Three real hubs", "links"),
    Case(stress.gaussian, "Links of 0.4 in Gaussian noise", "links"),
    *_in_each_noise(features.varied_links, "Links of ±0.1 to ±1", "intervals", noises.YEARLY),
    *_in_each_noise(features.two_changes, "Two links change", "changes", noises.QUARTERLY),
    *_in_each_noise(
        features.two_clear_changes, "Two links change clearly", "changes", noises.QUARTERLY
    ),
    *_in_each_noise(features.idle_date, "No break at the date", "known_date", noises.YEARLY),
    *_in_each_noise(features.known_date, "A weak break at the date", "known_date", noises.YEARLY),
    *_in_each_noise(
        features.own_lag,
        "An own lag",
        "own_lags",
        noises.YEARLY_SHUFFLED,
        noises.YEARLY,
        needs="own_lags",
    ),
    *_in_each_noise(
        features.clear_own_lag,
        "An own lag and strong links",
        "own_lags",
        noises.YEARLY,
        needs="own_lags",
    ),
    *_in_each_noise(features.granger, "A sparse VAR", "granger", noises.QUARTERLY_SHUFFLED),
    *_in_each_noise(features.gaps, "A tenth missing", "gaps", noises.YEARLY, needs="unbalanced"),
    *_in_each_noise(
        features.prior, "Links by distance", "prior", noises.YEARLY, needs="link_prior"
    ),
    Case(
        features.contiguity,
        "Links by real borders, in house prices",
        "prior",
        noises.HOUSES.sources,
        noises.HOUSES,
        ("link_prior",),
    ),
    *_in_each_noise(shapes.weak_links, "Many weak links", "weak", noises.QUARTERLY),
    *_in_each_noise(
        shapes.weak_correlated, "Many weak links and correlated x", "weak", noises.QUARTERLY
    ),
    *_in_each_noise(shapes.channel, "A known channel", "channel", noises.YEARLY, needs="channels"),
    *_in_each_noise(shapes.spatial_lag, "A spatial lag of 0.6", "spatial_lag", noises.QUARTERLY),
    *_in_each_noise(shapes.alike_sources, "Two sources nearly alike", "alike", noises.QUARTERLY),
    *_in_each_noise(breaks.calmer, "The noise falls near a break", "break", noises.QUARTERLY),
    *_in_each_noise(breaks.louder, "The noise rises near a break", "break", noises.QUARTERLY),
    *_in_each_noise(breaks.three_receivers, "Three receivers change", "break", noises.QUARTERLY),
    *_in_each_noise(breaks.exact_break, "An exact break", "break"),
)
CASES = {case.name: case for case in _CASES}
