"""The likelihood of each date, from how well either regime predicts each period."""

from dataclasses import replace

import numpy as np

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.core.design import shortest_regime
from spillbreak.estimator.core.values import Kind, Search
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.cuts import Cuts, Part
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.noise import whitened


def likeliest_cuts(fit: Fit) -> Cuts:
    """Each cut at its best date, given the others."""
    cuts = fit.cuts
    for which in range(len(cuts.positions)):
        positions = _allowed(fit, cuts, which)
        best = int(positions[_costs(fit, which)[0][positions].argmin()])
        cuts = replace(
            cuts, positions=(*cuts.positions[:which], best, *cuts.positions[which + 1 :])
        )
    return cuts


def date_search(fit: Fit, which: int, kind: Kind) -> Search:
    """Minus the log likelihood ratio of each date against the fit's."""
    positions, (costs, preference) = _allowed(fit, fit.cuts, which), _costs(fit, which)
    if hasattr(tuning, "LOG"):
        tuning.LOG.append(
            ("date", len(fit.cuts.positions), which, fit.cuts, preference, costs, positions)
        )
    return Search(kind, positions, None, costs[positions] - costs[fit.cuts.positions[which]])


def likely_positions(search: Search, level: float) -> Ints:
    """From the first to the last that a likelihood ratio test passes, by Hansen's (2000) limit."""
    passed = search.positions[search.refined <= -np.log(1 - np.sqrt(level))]
    return np.arange(passed[0], passed[-1] + 1)


def _allowed(fit: Fit, cuts: Cuts, which: int) -> Ints:
    margin = shortest_regime(cuts.n_periods, fit.chain.data.design.settings.trim)
    before, after = cuts.spans()[which : which + 2]
    return np.arange(before.start + margin, after.stop - margin + 1)


def _costs(fit: Fit, which: int) -> tuple[Floats, Floats]:
    """Minus the log likelihood of each position, and what each period gains in the old regime."""
    net, root = fit.chain.y - fit.mean("common"), fit.mean("autocorrelation")
    old, new = (net - _fitted(fit, regime) for regime in (which, which + 1))
    is_old = np.arange(fit.cuts.n_periods) < fit.cuts.positions[which]
    as_old = _period_costs(fit, whitened(old, root), which, is_old)
    as_new = _period_costs(fit, whitened(new, root), which + 1, ~is_old)
    # The first period of the new regime follows an error of the old one.
    as_first = _period_costs(fit, whitened(old, root) + new - old, which + 1, ~is_old)
    preference = as_new - as_old
    return as_first - as_new - np.r_[0, preference.cumsum()[:-1]], preference


def _period_costs(fit: Fit, shocks: Floats, regime: int, fitted: Flags) -> Floats:
    """Minus the log predictive density of each period, with its own variance w at its best.

    A period that the regime was `fitted` on pays for its leverage, so that it is not favoured.
    """
    cells, periods = fit.chain.noise.cell_freedom, fit.chain.noise.period_freedom
    level = 1 / (1 / fit.stacked("by_period")).mean(axis=0)
    scale = (fit.variance / level)[:, fit.cuts.spans()[regime]].mean(axis=1, keepdims=True)
    unsure = shocks.var(axis=0, ddof=1)
    leverage = np.minimum((unsure * fit.mean("weights")).mean(axis=0), tuning.MOST_LEVERAGE)
    squares = shocks.mean(axis=0) ** 2 + unsure * fitted + tuning.QUIETEST**2
    unsure = unsure * ~fitted
    for _ in range(8):  # of the EM algorithm
        spread = level * scale + unsure
        share = level * scale / spread
        pull = share * (cells + 1) * squares / (cells * spread + squares)
        level = (periods + level * pull.sum(axis=0)) / (periods + share.sum(axis=0))
    spread = level * scale + unsure
    of_cells = np.log(spread / (1 - leverage * fitted))
    of_cells += (cells + 1) * np.log1p(squares / spread / cells)
    return (of_cells.sum(axis=0) + periods * (np.log(level) + 1 / level)) / 2


def _fitted(fit: Fit, regime: int) -> Floats:
    """Draws × units × periods: what one regime's coefficients give in every period."""
    design, cuts = fit.chain.data.design, fit.cuts

    def of_regime(name: str, part: Part) -> Floats:
        blocks = np.split(fit.stacked(name), len(cuts.spans(part)), axis=2)
        return blocks[cuts.span_of_regime(part)[regime]]

    effects = of_regime("drawn_effects", "private")[:, fit.chain.membership]
    fitted = of_regime("drawn_links", "spillover") @ design.x.T
    fitted += np.einsum("tai,dia->dit", design.z, effects)
    return fitted + fit.stacked("intercepts")[:, :, regime, None]
