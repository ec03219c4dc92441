"""The likelihood of each date, from how well either regime predicts each period."""

import numpy as np
from scipy.special import ndtr

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.core.design import shortest_regime
from spillbreak.estimator.core.values import Search
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.noise import whitened_variance
from spillbreak.estimator.pooled.scan import block_length


def best_dates(fit: Fit) -> tuple[Cuts, tuple[Search, ...]]:
    """Each cut at its best date given the others, and the curve behind each."""
    cuts, searches = fit.cuts, []
    for which, old in enumerate(fit.cuts.positions):
        positions, (costs, preference) = _allowed(fit, cuts, which), _costs(fit, which)
        costs = costs[positions] - costs[old]
        before, after = fit.cuts.spans()[which : which + 2]
        noise = np.sqrt(np.mean(np.diff(preference[before.start : after.stop]) ** 2) / 2) + 1e-9
        # Small errors add up over a long move, so it has to gain more than they could.
        beyond = (np.abs(positions - old) - block_length(cuts.n_periods)).clip(min=0)
        objective = costs + tuning.FAR_MOVE * noise * np.sqrt(beyond)
        at = objective.argmin()
        # Preferences also vary with the size of x, which is no noise, so the model's own bounds it.
        gain = (preference[before].mean() - preference[after].mean()) / 2
        noise = min(noise, tuning.MOST_DISPERSION * np.sqrt(2 * abs(gain)))
        p_values = _p_values(costs - costs[at], noise * np.sqrt(np.abs(positions - positions[at])))
        searches.append(Search("both", positions, None, objective, p_values=p_values))
        cuts = cuts.moved(which, int(positions[at]))
    return cuts, tuple(searches)


def _p_values(loss: Floats, std_error: Floats) -> Floats:
    """The larger of two tests of each date: by Hansen's (2000) limit of the likelihood ratio,
    which trusts the model, and by the loss over its standard error, which does not.
    """
    by_model = 1 - np.expm1(-loss.clip(min=0)) ** 2
    return np.maximum(by_model, ndtr(-loss / np.maximum(std_error, 1e-9)))


def _allowed(fit: Fit, cuts: Cuts, which: int) -> Ints:
    margin = shortest_regime(cuts.n_periods, fit.data.design.settings.trim)
    before, after = cuts.spans()[which : which + 2]
    return np.arange(before.start + margin, after.stop - margin + 1)


def _costs(fit: Fit, which: int) -> tuple[Floats, Floats]:
    """Minus the log likelihood of each position, and what each period gains in the old regime."""
    net = fit.data.design.y.T - fit.mean("shocks")
    old, new = (net - _fitted(fit, regime) for regime in (which, which + 1))
    is_old = np.arange(fit.cuts.n_periods) < fit.cuts.positions[which]
    as_old = _period_costs(fit, fit.whitened(old), which, is_old)
    as_new = _period_costs(fit, fit.whitened(new), which + 1, ~is_old)
    # The first period of the new regime follows an error of the old one.
    as_first = _period_costs(fit, fit.whitened(old) + (new - old) * fit.seen, which + 1, ~is_old)
    preference = as_new - as_old
    return as_first - as_new - np.r_[0, preference.cumsum()[:-1]], preference


def _period_costs(fit: Fit, shocks: Floats, regime: int, fitted: Flags) -> Floats:
    """Minus the log predictive density of each period, with its own variance w at its best.

    A period that the regime was `fitted` on pays for its leverage, so that it is not favoured.
    """
    cells, periods = fit.last.noise.cells.freedom, fit.last.noise.periods.freedom
    level = 1 / (1 / fit.stacked("by_period")).mean(axis=0)
    scale = (fit.variance / level)[:, fit.cuts.spans()[regime]].mean(axis=1, keepdims=True)
    unsure = shocks.var(axis=0, ddof=1)
    leverage = (unsure * fit.mean("weights")).sum(axis=0) / fit.seen.sum(axis=0).clip(min=1)
    leverage = np.minimum(leverage, tuning.MOST_LEVERAGE)
    squares = shocks.mean(axis=0) ** 2 + unsure * fitted + fit.data.floor
    links, effects = (each.mean(axis=0) for each in _coefficients(fit, regime))
    added = fit.data.gaps.added_variance(links, effects)
    unsure = unsure * ~fitted + whitened_variance(added, fit.mean("autocorrelation"))
    for _ in range(8):  # of the EM algorithm
        spread = level * scale + unsure
        share = level * scale / spread * fit.seen
        pull = share * (cells + 1) * squares / (cells * spread + squares)
        level = (periods + level * pull.sum(axis=0)) / (periods + share.sum(axis=0))
    spread = level * scale + unsure
    of_cells = np.log(spread / (1 - leverage * fitted))
    of_cells += (cells + 1) * np.log1p(squares / spread / cells)
    return ((of_cells * fit.seen).sum(axis=0) + periods * (np.log(level) + 1 / level)) / 2


def _fitted(fit: Fit, regime: int) -> Floats:
    """Draws × units × periods: what one regime's coefficients give in every period."""
    data, (links, effects) = fit.data, _coefficients(fit, regime)
    fitted = links @ data.design.x.T + np.einsum("tai,dia->dit", data.design.z, effects)
    layout, network = fit.last.layout, fit.cuts.span_of_regime("spillover")[regime]
    responses = fit.stacked("responses")[:, :, network]
    # The receivers' own part of those is the same in every regime, so its doubt would be no noise.
    shared = responses.mean(axis=1, keepdims=True)
    fitted += (shared + (responses - shared).mean(axis=0)) @ data.proxies
    intercepts = fit.stacked("levels") @ layout.levels[:, fit.cuts.spans()[regime].start]
    return fitted + intercepts[..., None]


def _coefficients(fit: Fit, regime: int) -> tuple[Floats, Floats]:
    """One regime's links and private effects, each as draws × units × regressors."""
    blocks = np.split(fit.stacked("effects"), len(fit.cuts.spans("private")), axis=2)
    effects = blocks[fit.cuts.span_of_regime("private")[regime]][:, fit.last.layout.membership]
    return fit.stacked("links")[:, :, fit.cuts.span_of_regime("spillover")[regime]], effects
