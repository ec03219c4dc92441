"""Whether the network predicts periods that it was not fitted on."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
import pandas as pd
from scipy import special

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.checks.refits import Refits
from spillbreak.errors import InputError
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.residuals import fit_weights
from spillbreak.estimator.core.settings import RefitSettings
from spillbreak.estimator.pipeline import estimate, prepare
from spillbreak.panel.moments import mean, principal_components, spread, varies
from spillbreak.panel.panel import Panel
from spillbreak.text import label

NETWORK = "network"
OWN_X = "own x, by least squares"


@dataclass(frozen=True, eq=False, repr=False)
class HeldOutFit:
    """The network's errors in held-out periods, against those of simpler predictions."""

    table: pd.DataFrame
    """One row a `benchmark`: the network's mean squared error as a multiple of the benchmark's
    (`relative_error`), and the one-sided `p_value` of the network being no better."""
    losses: pd.DataFrame
    """Periods × predictions: the mean over units of the squared error, each divided by its unit's
    variance of y. NaN in a period that has no y to predict."""
    folds: int

    @property
    def p_value(self) -> float:
        """The largest p-value in `table`, since the network has to beat every benchmark."""
        return float(self.table["p_value"].max())

    @property
    def has_own_x(self) -> bool:
        """Whether a unit's own x is among the benchmarks: only if a receiver is a source too."""
        return OWN_X in self.losses

    def __repr__(self) -> str:
        table = self.table.to_string(index=False, float_format="{:.3f}".format)
        return f"Held-out fit: {self.folds} blocks of periods\n{table}"


def held_out_fit(estimates: Estimates, model: Model, folds: int = 10) -> Refits[HeldOutFit]:
    """Hold out each block of periods in turn, and predict it from a fit to the others.

    Only the panel and the settings of `estimates` are used. Dates, links, groups and whatever
    `model` leaves to the criterion are found anew in each fold. Known dates stay.
    """
    panel, settings = estimates.panel, RefitSettings.like(estimates.settings)
    folds = min(folds, panel.n_periods)
    everything = np.arange(panel.n_periods)
    # How many known dates lie before each period.
    side = np.searchsorted(model.positions(panel), everything, side="right")

    def errors_in(held: Ints) -> dict[str, Floats]:
        kept = np.setdiff1d(everything, held)
        try:
            of_fold = _with_kept_dates(model, panel, kept, side)
            fit = estimate(prepare(panel.take_periods(kept), settings), of_fold)
        except InputError as error:
            raise InputError(
                f"With one of {folds} blocks of periods held out, the rest cannot be fitted. "
                f"More folds make the blocks shorter. {error}"
            ) from None
        # A held-out period takes the regime of the nearest fitted one on its side of a known date.
        apart = np.abs(everything[:, None] - kept) + len(side) * (side[:, None] != side[kept])
        residuals = _residuals(fit, panel, kept, apart.argmin(axis=1))
        return {name: each[held] for name, each in residuals.items()}

    variance = pd.DataFrame(_without_time_effects(panel.y, estimates)).var(ddof=0).to_numpy()
    weight = 1 / np.where(varies(panel.y) & (variance > 0), variance, np.inf)
    steps = [partial(errors_in, held) for held in np.array_split(everything, folds)]
    return Refits(steps, partial(_scored, panel, weight))


def _scored(panel: Panel, weight: Floats, folds: list[dict[str, Floats]]) -> HeldOutFit:
    """The check's outcome. `folds` has each prediction's errors in each block, and `weight` is one
    over each unit's variance of y."""
    errors = {name: np.vstack([each[name] for each in folds]) for name in folds[0]}
    losses = pd.DataFrame(
        {name: pd.DataFrame(each**2 * weight).mean(axis=1) for name, each in errors.items()}
    )
    scored = losses.dropna()
    network = scored[NETWORK]
    table = pd.DataFrame(
        [
            (name, network.mean() / loss.mean(), _p_value((loss - network).to_numpy(), loss.mean()))
            for name, loss in scored.drop(columns=NETWORK).items()
        ],
        columns=["benchmark", "relative_error", "p_value"],
    )
    periods = pd.Index(list(panel.periods), name="period", tupleize_cols=False)
    return HeldOutFit(table, losses.set_axis(periods), len(folds))


def _with_kept_dates(model: Model, panel: Panel, kept: Ints, side: Ints) -> Model:
    """The model for one fold: each known date becomes the last kept period of its regime."""
    if len(set(side[kept])) <= len(model.break_dates):
        raise InputError("The block holds a whole regime.")
    last = kept[np.flatnonzero(np.diff(side[kept]))]
    return replace(model, break_dates=tuple(label(panel.periods[at]) for at in last))


def _residuals(fit: Estimates, panel: Panel, kept: Ints, nearest: Ints) -> dict[str, Floats]:
    """Each prediction's residuals, as periods × units. All are NaN in the same cells.

    `fit` saw the `kept` periods. `nearest` is, for each period, the place among those of the one
    whose regime it takes.
    """
    centre = mean(panel.x[kept])
    x = np.where(np.isnan(panel.x), centre, panel.x) - fit.settings.demean_first * centre
    effects = fit.private_effects
    span_of = np.searchsorted([span.stop for span in effects.spans], nearest, side="right")
    private = np.nan_to_num(effects.estimate)[span_of][:, effects.membership]
    y, errors = panel.y, fit.network.errors
    if errors and errors.seasons is not None:
        y = y - errors.seasons[panel.clock % len(errors.seasons)]
    net = y - (panel.z * private).sum(axis=-1)

    spillovers, own_effects, own_by_regime = np.zeros_like(net), np.zeros_like(net), []
    for regime in spillover_regimes(fit):
        inside = (regime.span.start <= nearest) & (nearest < regime.span.stop)
        spillovers[inside] = np.einsum("tjk,ijk->ti", x[inside], regime.whole)
        own_effects[inside] = np.einsum("tik,iik->ti", x[inside], regime.whole)
        own_by_regime.append(x * inside[:, None, None])
        if fit.settings.standardised:
            # Such a fit has intercepts for each regime, which belong to its predictions.
            for fitted in (spillovers, own_effects):
                fitted[inside] += (net - fitted)[kept[regime.span]].mean(axis=0)
    residuals = {NETWORK: net - spillovers, "unit means": np.where(np.isnan(net), net, y)}
    # The other benchmarks get the private effect too, or z alone could win it for the network.
    if panel.z_names:
        residuals["unit means and z"] = net
    terms = _Terms.of(fit, kept, nearest, np.isfinite(net))
    if panel.pairs.diagonal().any():
        own = np.concatenate(own_by_regime, axis=-1)
        residuals[OWN_X] = net - terms.slopes_times(own, net)
        # Without this benchmark, a fit with no link could win by its own effects or intercepts.
        residuals["own x, as the fit has it"] = net - own_effects
    return {
        name: _without_factors(_without_time_effects(terms.levelled(each), fit), fit)
        for name, each in residuals.items()
    }


@dataclass(frozen=True, eq=False)
class _Terms:
    """A fit's intercepts, weights and common shocks, which the network and all benchmarks get.

    Arrays have a row for each period, and `weights` are zero in those that are held out, and in
    missing cells. A unit that a fold never saw in a regime has no prediction there.
    """

    regime: Ints
    """Each period's regime, which has intercepts of its own. All are 0 if those do not shift."""
    weights: Floats
    common: Floats

    @classmethod
    def of(cls, fit: Estimates, kept: Ints, nearest: Ints, observed: Flags) -> Self:
        weights, common = np.zeros((2, *observed.shape))
        weights[kept] = fit_weights(fit) * observed[kept]
        if errors := fit.network.errors:
            common[kept] = np.nan_to_num(errors.common)
        cuts = [each.position for each in fit.dating.breaks if fit.intercepts_shift]
        return cls(np.searchsorted(cuts, nearest, side="right"), weights, common)

    def levelled(self, y: Floats) -> Floats:
        """y less the common shocks, and less each unit's weighted mean in each regime."""
        return self._centred(y - self.common)

    def slopes_times(self, x: Floats, y: Floats) -> Floats:
        """Each unit's least-squares prediction of its y from its own columns of x."""
        root = np.sqrt(self.weights)
        columns = np.array([root * self._centred(each) for each in x.transpose(2, 0, 1)])
        inverse = np.linalg.pinv(np.nan_to_num(columns.T), rcond=1e-10)
        slopes = np.einsum("ikt,ti->ik", inverse, np.nan_to_num(root * self.levelled(y)))
        return (x * slopes).sum(axis=-1)

    def _centred(self, values: Floats) -> Floats:
        inside = np.eye(self.regime.max() + 1)[self.regime].T
        sums, total = inside @ np.nan_to_num(self.weights * values), inside @ self.weights
        return values - (sums / np.where(total, total, np.nan))[self.regime]


def _without_factors(values: Floats, fit: Estimates) -> Floats:
    """The errors less their part along the loadings: no prediction can know a period's factors."""
    if (errors := fit.network.errors) is None or not errors.n_factors:
        return values
    scale = np.where(varies(fit.panel.y), spread(fit.panel.y), 1.0)
    common = _without_time_effects(np.where(np.isnan(fit.panel.y), np.nan, errors.common), fit)
    loadings = principal_components(common / scale, errors.n_factors)[1]
    # Each period's errors are regressed on the loadings of the units that have one.
    seen = np.isfinite(values)[..., None] * loadings.T
    along = seen @ (np.linalg.pinv(seen, rcond=1e-10) @ np.nan_to_num(values / scale)[..., None])
    return values - along[..., 0] * scale


def _without_time_effects(values: Floats, fit: Estimates) -> Floats:
    """The values less each period's mean if the fit has time effects, which none could predict."""
    return values - mean(values.T)[:, None] if fit.settings.time_effects else values


def _p_value(gain: Floats, scale: float) -> float:
    """Diebold and Mariano's test of a positive mean gain, with a Newey–West variance."""
    if np.abs(gain).max() <= 1e-10 * scale:
        return 1.0
    # statsmodels takes a second to load, which a report that only shows this check should not.
    from statsmodels.stats.sandwich_covariance import S_hac_simple

    length = len(gain)
    variance = S_hac_simple(gain - gain.mean(), nlags=int(length ** (1 / 3))).item()
    return float(special.stdtr(length - 1, -gain.mean() * length / np.sqrt(variance)))
