"""Whether the network predicts periods that it was not fitted on."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy import special

from spillbreak.arrays import Floats, Ints
from spillbreak.errors import InputError
from spillbreak.estimator.core.design import constant_columns
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.pipeline import estimate, prepare
from spillbreak.panel.panel import Panel
from spillbreak.progress import Progress

NETWORK = "network"


@dataclass(frozen=True, eq=False, repr=False)
class HeldOutFit:
    """The network's errors in held-out periods, against those of simpler predictions."""

    table: pd.DataFrame
    """One row a `benchmark`: the network's mean squared error as a multiple of the benchmark's
    (`relative_error`), and the one-sided `p_value` of the network being no better."""
    losses: pd.DataFrame
    """Periods × predictions: the mean over units of the squared error, each in its unit's
    variance of y."""
    folds: int

    @property
    def p_value(self) -> float:
        """The largest, since the network has to beat every benchmark."""
        return float(self.table["p_value"].max())

    def __repr__(self) -> str:
        table = self.table.to_string(index=False, float_format="{:.3f}".format)
        return f"Held-out fit: {self.folds} blocks of periods\n{table}"


def held_out_fit(
    estimates: Estimates,
    model: Model,
    folds: int = 10,
    progress: Progress | None = None,
) -> HeldOutFit:
    """Hold out each block of periods in turn, and predict it from a fit to the others.

    Only the panel and the settings of `estimates` are used. Dates, links, groups and whatever
    `model` leaves to the criterion are found anew in each fold.
    """
    panel, settings = estimates.panel, estimates.settings
    folds = min(folds, panel.n_periods)
    everything = np.arange(panel.n_periods)
    errors: dict[str, Floats] = {}
    for done, held in enumerate(np.array_split(everything, folds), start=1):
        kept = np.setdiff1d(everything, held)
        try:
            fit = estimate(prepare(panel.take_periods(kept), settings), model)
        except InputError as error:
            raise InputError(
                f"With one of {folds} blocks of periods held out, the rest cannot be fitted. "
                f"More folds make the blocks shorter. {error}"
            ) from None
        for name, residual in _residuals(fit, panel, kept).items():
            errors.setdefault(name, np.empty_like(panel.y))[held] = residual[held]
        if progress:
            progress(done, folds)

    variance = _without_time_effects(panel.y, estimates).var(axis=0)
    weight = np.divide(1, variance, out=np.zeros_like(variance), where=np.ptp(panel.y, axis=0) > 0)
    losses = pd.DataFrame({name: (each**2 * weight).mean(axis=1) for name, each in errors.items()})
    network = losses[NETWORK]
    table = pd.DataFrame(
        [
            (name, network.mean() / loss.mean(), _p_value((loss - network).to_numpy(), loss.mean()))
            for name, loss in losses.drop(columns=NETWORK).items()
        ],
        columns=["benchmark", "relative_error", "p_value"],
    )
    periods = pd.Index(list(panel.periods), name="period", tupleize_cols=False)
    return HeldOutFit(table, losses.set_axis(periods), folds)


def _residuals(fit: Estimates, panel: Panel, kept: Ints) -> dict[str, Floats]:
    """Each prediction's residuals in every period."""
    # A held-out period takes the regime of the nearest period that was fitted.
    nearest = np.abs(np.arange(panel.n_periods)[:, None] - kept).argmin(axis=1)
    x = panel.x - panel.x[kept].mean(axis=0) if fit.settings.demean_first else panel.x
    effects = fit.private_effects
    span_of = np.searchsorted([span.stop for span in effects.spans], nearest, side="right")
    private = np.nan_to_num(effects.estimate)[span_of][:, effects.membership]
    net = panel.y - (panel.z * private).sum(axis=-1)

    spillovers, own_effects, own_by_regime = np.zeros_like(net), np.zeros_like(net), []
    for regime in spillover_regimes(fit):
        inside = (regime.span.start <= nearest) & (nearest < regime.span.stop)
        spillovers[inside] = np.einsum("tjk,ijk->ti", x[inside], regime.effect)
        own_effects[inside] = np.einsum("tik,iik->ti", x[inside], regime.effect)
        own_by_regime.append(x * inside[:, None, None])
        if fit.settings.standardised:
            # Such a fit has intercepts for each regime, which belong to its predictions.
            for fitted in (spillovers, own_effects):
                fitted[inside] += (net - fitted)[kept[regime.span]].mean(axis=0)
    residuals = {NETWORK: net - spillovers, "unit means": panel.y}
    # The other benchmarks get the private effect too, or z alone could win it for the network.
    if panel.z_names:
        residuals["unit means and z"] = net
    terms = _Terms.of(fit, kept, nearest)
    own = np.concatenate(own_by_regime, axis=-1)
    residuals["own x, by least squares"] = net - terms.slopes_times(own, net)
    # Without this one, a fit with no link could win by its own effects or its intercepts.
    residuals["own x, as the fit has it"] = net - own_effects
    return {
        name: _without_factors(_without_time_effects(terms.levelled(each), fit), fit)
        for name, each in residuals.items()
    }


@dataclass(frozen=True, eq=False)
class _Terms:
    """What a fit's model of the errors gives its network, and so every benchmark gets as well.

    Arrays have a row for each period, and `weights` are zero in those that are held out.
    """

    regime: Ints
    """Each has intercepts of its own."""
    weights: Floats
    common: Floats

    @classmethod
    def of(cls, fit: Estimates, kept: Ints, nearest: Ints) -> Self:
        weights, common = np.zeros((2, len(nearest), fit.panel.n_units))
        weights[kept], cuts = 1.0, []
        if errors := fit.network.errors:
            weights[kept] = errors.period_weights[:, None] * errors.cell_weights
            common[kept], cuts = errors.common, [each.position for each in fit.dating.breaks]
        return cls(np.searchsorted(cuts, nearest, side="right"), weights, common)

    def levelled(self, y: Floats) -> Floats:
        return self._centred(y - self.common)

    def slopes_times(self, x: Floats, y: Floats) -> Floats:
        """Each unit's least-squares prediction of its y from its own columns of x."""
        root = np.sqrt(self.weights)
        columns = np.array([root * self._centred(each) for each in x.transpose(2, 0, 1)])
        inverse = np.linalg.pinv(columns.T, rcond=1e-10)
        return (x * np.einsum("ikt,ti->ik", inverse, root * self.levelled(y))).sum(axis=-1)

    def _centred(self, values: Floats) -> Floats:
        inside = np.eye(self.regime.max() + 1)[self.regime].T
        return values - (inside @ (self.weights * values) / (inside @ self.weights))[self.regime]


def _without_factors(values: Floats, fit: Estimates) -> Floats:
    """No prediction can know a held-out period's factors, so errors along the loadings are free."""
    if (errors := fit.network.errors) is None or not errors.n_factors:
        return values
    scale = np.where(constant_columns(fit.panel.y), 1.0, fit.panel.y.std(axis=0))
    common = _without_time_effects(errors.common, fit) / scale
    loadings = np.linalg.svd(common, full_matrices=False)[2][: errors.n_factors]
    return values - (values / scale) @ loadings.T @ loadings * scale


def _without_time_effects(values: Floats, fit: Estimates) -> Floats:
    """No prediction can know a held-out period's time effect, so none is charged for it."""
    return values - values.mean(axis=1, keepdims=True) if fit.settings.time_effects else values


def _p_value(gain: Floats, scale: float) -> float:
    """Diebold and Mariano's test of a positive mean gain, with a Newey–West variance."""
    if np.abs(gain).max() <= 1e-10 * scale:
        return 1.0
    # statsmodels takes a second to load, which a report that only shows this check should not.
    from statsmodels.stats.sandwich_covariance import S_hac_simple

    length = len(gain)
    variance = S_hac_simple(gain - gain.mean(), nlags=int(length ** (1 / 3))).item()
    return float(special.stdtr(length - 1, -gain.mean() * length / np.sqrt(variance)))
