"""Whether the links rest on shocks that x and y share, which a rotation of x cannot rule out."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from spillbreak.arrays import Floats, Ints
from spillbreak.checks.refits import Refits
from spillbreak.errors import InputError
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import LinkRegime, spillover_regimes
from spillbreak.estimator.core.settings import RefitSettings
from spillbreak.estimator.core.tables import labels_index
from spillbreak.estimator.core.values import regimes
from spillbreak.estimator.pipeline import estimate_at, prepare
from spillbreak.panel.moments import deviations, principal_components, spread, varies
from spillbreak.panel.panel import Panel
from spillbreak.text import listing

STANDING = 2 / 3
"""A refit leaves the links standing if this share of their strength remains."""
MATERIAL = 0.1
"""The share of the fit's links that a period must also cost to carry them, since any period can
undo a lone link."""
SHORTEST_REGIME = 4
"""The fewest periods: an intercept, the factor or a lost period, a link, and one to spare."""


@dataclass(frozen=True, eq=False, repr=False)
class CommonShocks:
    """What remains of a fit's links without each period, and net of the outcomes' common factor.

    `kept` counts the links that a refit has with the same sign, and `refitted` all its links.
    `strength` is the slope of its fitted spillovers on the fit's: 1 if they are the same, and 0
    if nothing of them remains. Unlike a count, it is not swamped by many weak chance links.
    """

    periods: pd.DataFrame
    """One row a `period` left out: its `regime`, what remains of that regime's `links`, and
    whether the period `carries` them."""
    factor: pd.DataFrame
    """One row a `regime`: what remains of its `links` net of the factor."""
    strength: float
    """The strength of all regimes' links together, net of the factor. NaN if there is no link."""
    regime_labels: Mapping[int, str]

    @property
    def by_cost(self) -> pd.DataFrame:
        """The rows of `periods`, starting with the period without which most is lost."""
        return self.periods.iloc[np.argsort(-_cost(self.periods), kind="stable")]

    @property
    def carrying_periods(self) -> list[Hashable]:
        """The periods without which the links do not stand, the costliest first."""
        return self.by_cost.query("carries")["period"].tolist()

    @property
    def rests_on_factor(self) -> bool:
        return self.strength < STANDING

    @property
    def passed(self) -> bool:
        """Neither a single period nor the factor carries the links."""
        return not (self.carrying_periods or self.rests_on_factor)

    def __repr__(self) -> str:
        carrying = listing(self.carrying_periods) or "none"
        table = self.factor.to_string(index=False, float_format="{:.3f}".format)
        return f"Periods that carry the links: {carrying}\nNet of the common factor:\n{table}"


def common_shocks(estimates: Estimates, periods: int = 100) -> Refits[CommonShocks]:
    """Fit again at the fit's dates and groups: without each period, and net of the factor.

    A panel with more than `periods` periods leaves out those with the largest fitted spillovers.
    """
    panel, networks = estimates.panel, spillover_regimes(estimates)
    spans = regimes(estimates.dating.breaks, panel.n_periods)
    settings, needed = estimates.settings, SHORTEST_REGIME
    if settings.standardised:
        # That selection finds no link in level² periods or fewer, so if a refit had so few,
        # every period would seem to carry the links.
        needed = max(needed, int(settings.selection_level**2) + 2)
    if panel.is_receiver.sum() < 2:
        raise InputError("A shock can be common only to several receivers, and the fit has one.")
    if (shortest := min(span.stop - span.start for span in spans)) < needed:
        cure = "Move the break date" if estimates.dating.known else "Raise `trim`"
        raise InputError(
            f"A regime has only {shortest} periods, and the check for common shocks needs "
            f"{needed}. {cure}, or use more periods."
        )
    left_out = _most_exposed(panel, networks, periods)

    def without(at: int) -> dict[str, float]:
        which = sum(at >= each.span.stop for each in networks)
        refitted = spillover_regimes(without_period(estimates, at))
        return _remains(panel, networks[which], refitted[which])

    steps = [partial(without, at) for at in left_out]
    return Refits(
        [*steps, lambda: spillover_regimes(net_of_factor(estimates))],
        partial(_compared, panel, networks, left_out),
    )


def _compared(
    panel: Panel, networks: list[LinkRegime], left_out: Ints, found: list[Any]
) -> CommonShocks:
    """The check's outcome. `found` has a row for each period left out, then the factor's refit."""
    *rows, refitted = found
    table = pd.DataFrame(rows)
    table.insert(0, "period", labels_index(panel.periods)[left_out])
    material = _cost(table) >= MATERIAL * sum(each.n_links for each in networks)
    table["carries"] = (table["strength"] < STANDING) & material
    factor = pd.DataFrame(_remains(panel, *pair) for pair in zip(networks, refitted, strict=True))
    labels = {each.number: each.label for each in networks}
    return CommonShocks(table, factor, _strength(panel, networks, refitted), labels)


def _cost(periods: pd.DataFrame) -> Floats:
    """For each period left out, its regime's number of links times the strength that is lost."""
    return (periods["links"] * (1 - periods["strength"])).fillna(0).to_numpy()


def _most_exposed(panel: Panel, networks: list[LinkRegime], most: int) -> Ints:
    """The `most` periods in which the links explain most, in time order. Others carry little."""
    squares = [(_spillovers(panel, each.span, each) ** 2).sum(axis=1) for each in networks]
    shares = np.concatenate([each / (each.sum() or 1.0) for each in squares])
    return np.sort(np.argsort(-shares, kind="stable")[:most])


def without_period(fit: Estimates, at: int) -> Estimates:
    """A refit at the same dates and groups, without the period at this position."""
    breaks = tuple(
        replace(each, position=each.position - int(at < each.position))
        for each in fit.dating.breaks
    )
    panel = fit.panel.take_periods(np.delete(np.arange(fit.panel.n_periods), at))
    dating = replace(fit.dating, breaks=breaks, searches=())
    estimator = prepare(panel, RefitSettings.like(fit.settings))
    return estimate_at(estimator, dating, fit.private_effects.membership)


def net_of_factor(fit: Estimates) -> Estimates:
    """A refit net of the first principal component of the standardised outcomes.

    That factor is partialled out of x and z too, which is to control for it in each regime.
    """
    panel, spans = fit.panel, [each.span for each in spillover_regimes(fit)]
    # Shifts in the intercepts are taken out first: they are no shock, but could be the component.
    shifts = fit.dating.breaks if fit.intercepts_shift else ()
    y = np.vstack([deviations(panel.y[span]) for span in regimes(shifts, panel.n_periods)])
    y = np.where(np.isnan(panel.y), np.nan, y / _spread(panel.y))
    factor = principal_components(y, 1)[0][:, 0]

    def net(values: Floats) -> Floats:
        left = np.array(values, dtype=float)
        for span in spans:
            # Each series is regressed on the factor over the periods in which it has data.
            scores = deviations(np.where(np.isnan(left[span].T), np.nan, factor[span]).T)
            squares = (scores**2).sum(axis=0)
            loadings = (scores * deviations(left[span])).sum(axis=0) / np.where(squares, squares, 1)
            left[span] -= scores * loadings
        return left

    left = replace(panel, y=net(panel.y), x=net(panel.x), z=net(panel.z))
    estimator = prepare(left, RefitSettings.like(fit.settings))
    return estimate_at(estimator, fit.dating, fit.private_effects.membership)


def _remains(panel: Panel, own: LinkRegime, refitted: LinkRegime) -> dict[str, float]:
    return {
        "regime": own.number,
        "links": own.n_links,
        "kept": int((own.linked & (own.effect * refitted.effect > 0).any(axis=-1)).sum()),
        "refitted": refitted.n_links,
        "strength": _strength(panel, [own], [refitted]),
    }


def _strength(panel: Panel, own: list[LinkRegime], refitted: list[LinkRegime]) -> float:
    """The slope of the refit's spillovers on the fit's.

    Both are computed on the fit's own x, so a shock that true links transmit costs them nothing.
    """
    old, new = (
        np.concatenate([_spillovers(panel, a.span, b) for a, b in zip(own, each, strict=True)])
        for each in (own, refitted)
    )
    return float(np.vdot(old, new) / np.vdot(old, old)) if old.any() else np.nan


def _spillovers(panel: Panel, span: slice, network: LinkRegime) -> Floats:
    """What the links add to y in these periods, in each unit's standard deviations."""
    links = network.effect * network.linked[..., None]
    added = np.einsum("tjk,ijk->ti", deviations(panel.x[span]), links)
    return added * np.isfinite(panel.y[span]) / _spread(panel.y)


def _spread(y: Floats) -> Floats:
    """Each unit's spread of y. It is infinite for a constant y, which then has no weight."""
    return np.where(varies(y), spread(y), np.inf)
