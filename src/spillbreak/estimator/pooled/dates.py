"""The likelihood of each date, from how well either regime predicts each period."""

from spillbreak.arrays import Flags
from dataclasses import replace

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.core.design import shortest_regime
from spillbreak.estimator.core.values import Kind, Search
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.chain import Chain, Draw, mean_of
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.noise import whitened


def likeliest_cuts(chain: Chain, draws: list[Draw]) -> Cuts:
    """Each cut at its best date, given the others."""
    cuts = chain.cuts
    for which in range(len(cuts.positions)):
        positions = allowed_positions(chain, cuts, which)
        best = positions[date_costs(chain, draws, which)[0][positions].argmin()]
        moved = (*cuts.positions[:which], int(best), *cuts.positions[which + 1 :])
        cuts = replace(cuts, positions=moved)
    return cuts


def date_search(chain: Chain, draws: list[Draw], which: int, kind: Kind) -> Search:
    positions = allowed_positions(chain, chain.cuts, which)
    costs, preference = date_costs(chain, draws, which)
    if hasattr(tuning, "LOG"):
        tuning.LOG.append(("date", len(chain.cuts.positions), which, chain.cuts, preference, costs))
    return Search(kind, positions, None, costs[positions] - costs[chain.cuts.positions[which]])


def likely_positions(search: Search, level: float) -> Ints:
    """From the first to the last that a likelihood ratio test passes, by Hansen's (2000) limit."""
    passed = search.positions[search.refined <= -np.log(1 - np.sqrt(level))]
    return np.arange(passed[0], passed[-1] + 1)


def allowed_positions(chain: Chain, cuts: Cuts, which: int) -> Ints:
    margin = shortest_regime(cuts.n_periods, chain.data.design.settings.trim)
    before, after = cuts.spans()[which : which + 2]
    return np.arange(before.start + margin, after.stop - margin + 1)


def date_costs(chain: Chain, draws: list[Draw], which: int) -> tuple[Floats, Floats]:
    """Minus the log likelihood of a cut at each position, and each period's preference for the old regime.

    A period is predicted without itself, so that it does not favour the regime it was fitted in.
    """
    noise, cuts = chain.noise, chain.cuts
    root, common = mean_of(draws, "autocorrelation"), mean_of(draws, "common")
    old, new = (chain.y - common - _fitted(chain, draws, regime) for regime in (which, which + 1))
    old_shocks, new_shocks = whitened(old, root), whitened(new, root)
    # The first period of the new regime follows an error of the old one.
    first_shocks = old_shocks + new - old

    variance = 1 / np.mean([1 / each.variance for each in draws], axis=0)
    by_period = 1 / np.mean([1 / each.by_period for each in draws], axis=0)
    weights = mean_of(draws, "weights")
    before, after = (
        (variance / by_period)[:, span].mean(axis=1, keepdims=True) for span in cuts.spans()[which : which + 2]
    )
    is_old = np.arange(cuts.n_periods) < cuts.positions[which]
    if tuning.NORM:
        rise=np.exp(np.log(after/before).mean()); before,after=np.where(is_old,before,before*rise),np.where(is_old,after/rise,after)

    def cost(shocks: Floats, fitted: Flags, scale: Floats) -> Floats:
        """With the period's own variance at its best for this regime."""
        unsure = shocks.var(axis=0, ddof=1)
        free = 1 - np.minimum(unsure * weights, tuning.MOST_LEVERAGE) * fitted
        squares = (shocks.mean(axis=0) / free) ** 2 + tuning.QUIETEST**2
        unsure = np.where(fitted, variance / free - variance, unsure)
        cells, periods, level = noise.cell_freedom, noise.period_freedom, by_period
        for _ in range(8):
            spread = level * scale + unsure
            share = level * scale / spread
            pull = share * (cells + 1) * squares / (cells * spread + squares)
            level = (periods + level * pull.sum(axis=0)) / (periods + share.sum(axis=0))
        spread = level * scale + unsure
        of_cells = np.log(spread) + (cells + 1) * np.log1p(squares / spread / cells)
        return (of_cells.sum(axis=0) + periods * (np.log(level) + 1 / level)) / 2

    as_old = cost(old_shocks, is_old, before)
    as_new, as_first = (cost(shocks, ~is_old, after) for shocks in (new_shocks, first_shocks))
    preference = as_new - as_old
    return -np.r_[0, preference.cumsum()[:-1]] + as_first - as_new, preference


def _fitted(chain: Chain, draws: list[Draw], regime: int) -> Floats:
    """Draws × units × periods: what one regime's coefficients give in every period."""
    design, cuts = chain.data.design, chain.cuts

    def of_regime(name: str, part) -> Floats:
        values = np.array([getattr(each, name) for each in draws])
        return np.split(values, len(cuts.spans(part)), axis=2)[cuts.span_of_regime(part)[regime]]

    effects = of_regime("drawn_effects", "private")[:, chain.membership]
    fitted = of_regime("drawn_links", "spillover") @ design.x.T
    fitted += np.einsum("tai,dia->dit", design.z, effects)
    return fitted + np.array([each.intercepts[:, regime, None] for each in draws])
