"""Diebold and Yilmaz's (2012) shares of forecast error variance, and their spillover index."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spillbreak.answers.baseline import Baseline
from spillbreak.answers.coefficients import Coefficients, systems
from spillbreak.answers.correlations import correlation_draws, correlations
from spillbreak.answers.intervals import instability, interval, unknown_links
from spillbreak.answers.responses import check_horizon
from spillbreak.arrays import Flags, Floats
from spillbreak.errors import InputError
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.tables import labels_index
from spillbreak.estimator.core.threads import single_threaded
from spillbreak.panel.panel import Panel
from spillbreak.text import listing, option


def generalised_shares(
    of: Coefficients, kept: Flags, spreads: Floats, alike: NDArray[np.floating], horizon: int
) -> Floats:
    """Draws × the `kept` units × those, in per cent, from their errors' spreads and correlations.

    The share of j in i is Σ_h (Φ(h) Σ)²_ij / σ_jj over h < horizon, where Φ are the responses to
    unit shocks (Pesaran and Shin, 1998). Each receiver's shares are scaled to add up to 100.
    """
    scale = np.where(spreads > 0, spreads, 1.0)
    shocks = np.zeros((len(of), of.panel.n_units, kept.sum()), of.links.dtype)
    shocks[:, kept] = alike * scale[:, None]
    squares = sum(
        (each[:, kept] / scale[:, None].astype(each.dtype)) ** 2
        for each in of.steps({0: shocks}, horizon)
    )
    return 100 * squares / np.sum(squares, axis=2, keepdims=True)


@dataclass(frozen=True, eq=False)
class VarianceShares:
    """The shares of each regime, and the tables that follow from them."""

    units: pd.Index
    regimes: list[tuple[Floats, Floats, Flags]]
    """Each one's shares, their stable draws, and the kinds of those. What is not known is NaN."""
    cautions: list[str]

    @classmethod
    @single_threaded
    def of(cls, fit: Estimates, horizon: int) -> Self:
        """With no draws, the shares are those of the estimate and the sample's covariance, as
        Diebold and Yilmaz's are. With draws they are the posterior mean: a share is a sum of
        squares, which coefficients that are shrunk towards zero would understate."""
        if reason := why_none(fit.panel):
            raise InputError(reason)
        check_horizon(horizon)
        receivers, baseline = fit.panel.is_receiver, Baseline.of(fit)
        rng, found, cautions = np.random.default_rng(fit.settings.seed), [], []
        for regime, system in enumerate(systems(fit)):
            cautions += instability(system, regime, "variance shares")
            cautions += unknown_links(system, regime, "A unit with no data has no variance shares.")
            kept, stable = receivers & ~system.absent, system.stable_draws
            errors = baseline.errors[system.span, kept]
            spreads, pairs = baseline.spreads(system.span)[kept], np.ix_(*[kept[receivers]] * 2)
            value = np.full((receivers.sum(),) * 2, np.nan)
            draws = np.full((len(stable), *value.shape), np.nan, np.float32)
            if system.is_stable and (~stable.unshrunk).sum() > 1:
                alike = correlation_draws(errors, len(stable), rng)
                draws[:, pairs[0], pairs[1]] = generalised_shares(
                    stable, kept, spreads, alike, horizon
                )
                shares = draws[~stable.unshrunk].mean(axis=0, dtype=float)[pairs]
                value[pairs] = 100 * shares / shares.sum(axis=1, keepdims=True)
            elif system.is_stable:
                of_sample = spreads, correlations(errors)
                (value[pairs],) = generalised_shares(system.estimate, kept, *of_sample, horizon)
            found.append((value, draws, stable.unshrunk))
        return cls(labels_index(fit.panel.receivers), found, cautions)

    @property
    def pairs(self) -> pd.DataFrame:
        return self._table("share", lambda shares: shares, receiver=self.units, source=self.units)

    @property
    def index(self) -> pd.DataFrame:
        """The receivers' mean share that comes from other units."""
        return self._table("index", _index)

    @property
    def margins(self) -> pd.DataFrame:
        """What each unit has `received` from the others, has `sent` to them, and the `net`."""
        return self._table("share", _margins, term=["received", "sent", "net"], unit=self.units)

    def _table(
        self, name: str, function: Callable[[Floats], Floats], **axes: object
    ) -> pd.DataFrame:
        """A function of the shares with its interval, in a row for each regime and place."""
        axes = {"regime": range(len(self.regimes)), **axes}
        table = pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(
            index=False
        )
        found = [
            (function(value), *interval(function(value), function(draws), kinds))
            for value, draws, kinds in self.regimes
        ]
        table[name], table["low"], table["high"] = np.swapaxes(found, 0, 1).reshape(3, -1)
        return table


def _index(shares: Floats) -> Floats:
    received = _margins(shares)[..., 0, :]
    with np.errstate(invalid="ignore"):
        return np.nansum(received, axis=-1) / np.isfinite(received).sum(axis=-1)


def _margins(shares: Floats) -> Floats:
    own = np.diagonal(shares, axis1=-2, axis2=-1)
    received, sent = (np.nansum(shares, axis=axis) - own for axis in (-1, -2))
    return np.stack([received, sent, sent - received], axis=-2)


def why_none(panel: Panel) -> str | None:
    """Why this panel's model has no variance shares, or None if it has them."""
    if not any(panel.x_lags_of_y):
        return (
            f"Variance shares need a Granger network, in which the units' past {panel.y_name!r} "
            f"affects each other's, and this model has no such lags of y. Make {panel.y_name!r} an "
            f"x with {option('lags')} 1 or more, and let every source be a receiver too. For this "
            "fit, `effects` and `connectedness` say how large the spillovers are."
        )
    if outside := [panel.units[at] for at in np.flatnonzero(panel.is_source & ~panel.is_receiver)]:
        return (
            "Variance shares need the shocks of every source, and there is no equation for "
            f"{listing(outside)}. Name every source among {option('receivers')} too."
        )
    return None
