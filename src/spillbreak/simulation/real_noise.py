"""Panels of real series, whose truth is planted or is known from how they arose."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Floats
from spillbreak.simulation.planting import (
    PlantedPanel,
    panel_with_roles,
    plant,
    plant_break,
    rotated,
    sparse_network,
)

if TYPE_CHECKING:  # Reading a plan needs the cases' names, and should not wait for pandas.
    from spillbreak.simulation.series import RealSeries

STATES = 30
TUNNEL_ROWS = 40
PEG_ENDED = np.datetime64("2005-07-21")
PEGGED, BASKET = ["MYR", "CNY", "HKD", "DKK"], ["USD", "EUR", "JPY", "GBP"]
NEIGHBOURS = ["SGD", "KRW", "TWD", "THB"]


def growth_placebo(rng: Generator, series: "RealSeries") -> PlantedPanel:
    return _placebo(rng, series.oecd("gdp"), series.oecd("investment"))


def rates_placebo(rng: Generator, series: "RealSeries") -> PlantedPanel:
    return _placebo(rng, series.gvar("interest_rate"), series.gvar("log_gdp"))


def inflation_placebo(rng: Generator, series: "RealSeries") -> PlantedPanel:
    return _placebo(rng, series.gvar("inflation"), series.gvar("log_gdp"))


def house_price_placebo(rng: Generator, series: "RealSeries") -> PlantedPanel:
    """House prices on rotated income. The series have few rotations, so states are drawn too."""
    prices, incomes = series.states("price"), series.states("income")
    chosen = rng.choice(prices.shape[1], STATES, replace=False)
    return _placebo(rng, prices[:, chosen], incomes[:, chosen])


def tiny_economies(rng: Generator, series: "RealSeries") -> PlantedPanel:
    """OECD growth on that of tiny economies, which share the world's shocks but drive nothing."""
    oecd, tiny = series.oecd_and_tiny()
    return plant(oecd, rng.permutation(tiny, axis=1)[:, : oecd.shape[1]])


def growth_links(rng: Generator, series: "RealSeries") -> PlantedPanel:
    (noise,) = rotated(rng, series.oecd("gdp"))
    return plant(noise, series.oecd("investment"), sparse_network(rng, noise.shape[1], 0.3))


def growth_break(rng: Generator, series: "RealSeries") -> PlantedPanel:
    (noise,) = rotated(rng, series.oecd("gdp"))
    return plant_break(rng, noise, series.oecd("investment"), 0.5, int(rng.integers(22, 38)))


def rates_break(rng: Generator, series: "RealSeries") -> PlantedPanel:
    """A break in interest-rate noise. That is not rotated, so its volatility falls well before."""
    (x,) = rotated(rng, series.gvar("log_gdp"))
    return plant_break(rng, series.gvar("interest_rate"), x, 0.3, 101)


def growth_private(rng: Generator, series: "RealSeries") -> PlantedPanel:
    noise, z = rotated(rng, series.oecd("gdp"), series.oecd("consumption"))
    return plant(noise, series.oecd("investment"), sparse_network(rng, noise.shape[1], 0.3), z)


def rates_private(rng: Generator, series: "RealSeries") -> PlantedPanel:
    x, z = rotated(rng, series.gvar("log_gdp"), series.gvar("inflation"))
    return plant(series.gvar("interest_rate"), x, sparse_network(rng, x.shape[1], 0.3), z)


def light_tunnel(rng: Generator, series: "RealSeries") -> PlantedPanel:
    inputs, sensors = series.light_tunnel()
    rows = np.sort(rng.choice(len(inputs), TUNNEL_ROWS, replace=False))
    panel = panel_with_roles(sensors.to_numpy()[rows], inputs.to_numpy()[rows])
    links = np.zeros(panel.pairs.shape)
    links[panel.pairs] = [_reaches(source, sensor) for sensor in sensors for source in inputs]
    return PlantedPanel(panel, links[None], panel.pairs, planted=False)


def malaysia(rng: Generator, series: "RealSeries") -> PlantedPanel:
    return _peg(rng, series, BASKET + NEIGHBOURS)


def malaysia_majors(rng: Generator, series: "RealSeries") -> PlantedPanel:
    """`malaysia` without the neighbours that the ringgit came to follow, so little changes."""
    return _peg(rng, series, BASKET)


def _peg(rng: Generator, series: "RealSeries", sources: list[str]) -> PlantedPanel:
    """Daily returns for a year each side of the peg's end, give or take 20 days at each end."""
    returns = series.currency_returns()
    year = np.timedelta64(365, "D")
    start, date, stop = returns.index.searchsorted(PEG_ENDED + year * np.arange(-1, 2), "right")
    start, stop = np.array([start, stop]) + rng.integers(-20, 21, 2)
    window = returns.iloc[start:stop]
    panel = panel_with_roles(window[PEGGED].to_numpy(), window[sources].to_numpy())
    at = (PEGGED + sources).index
    anchors = (at("HKD"), at("USD")), (at("DKK"), at("EUR"))
    # The rest of the ringgit's and the yuan's baskets is not known, so no link is counted.
    links = np.zeros((2, *panel.pairs.shape))
    counted = links[0] != 0
    return PlantedPanel(
        panel, links, counted, int(date - start), 10, anchors=anchors, planted=False
    )


def _placebo(rng: Generator, y: Floats, x: Floats) -> PlantedPanel:
    """y on a rotated x, with no link. x's units are shuffled too, since rotations are few."""
    return plant(y, rng.permutation(rotated(rng, x)[0], axis=1))


def _reaches(source: str, sensor: str) -> bool:
    """The tunnel's wiring. Its three light sensors stand before, between and behind two polarisers.

    >>> _reaches("pol_1", "vis_3"), _reaches("pol_1", "vis_2"), _reaches("l_21", "ir_2")
    (True, False, True)
    """
    if source.startswith("pol_"):
        return sensor in (f"angle_{source[-1]}", "ir_3", "vis_3")
    if source.startswith("l_"):  # the small lamps beside each sensor
        return sensor in (f"ir_{source[2]}", f"vis_{source[2]}")
    return not sensor.startswith("angle_")  # the light source's three colours
