"""The step that moves a break, and what the draws say of its date.

A date would stick if all else were held. So the step integrates out the coefficients that the
receivers share, and the factors follow the move. Each link's size is held, as its prior is narrow.

The intercepts' steps stay in place during the move, and go to the new date after it. Real series
shift in level all the time, and such a shift would otherwise pull the date to it.
"""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.special import softmax

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.core.values import Search
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.draws import draw_normal, pick
from spillbreak.estimator.pooled.factors import Regressors
from spillbreak.estimator.pooled.model import State
from spillbreak.estimator.pooled.noise import whitened


def move_date(state: State, which: int, rng: Generator) -> Floats:
    """A Gibbs step over every position that the neighbouring cuts allow. Returns their chances."""
    layout, controls = state.layout, state.controls
    room, now = layout.room(which), layout.cuts.positions[which]
    # Two sets of series serve every date. Before the date they are as with the latest cut allowed,
    # and after it as with the earliest.
    (old, shared), (new, _) = (_series(state, which, at) for at in (room[-1], room[0]))
    sides, net = np.array([old, new]), np.hstack([old[0, :, :now], new[0, :, now:]])
    sides[:, 0] -= net

    # The factors take their share of any change. Their prior makes each one more row of errors.
    weights, prior = state.noise.precision(layout).weights, controls.prior()
    loadings = np.hstack([layout.data.exposure, controls.loadings])
    taken = np.einsum("tki,svit->svkt", _shares(loadings, weights, prior.weights), sides)
    rows = np.concatenate([sides - loadings @ taken, taken], axis=2)
    rows[:, 0] += np.vstack([net - controls.coefficients @ controls.rows(layout), controls.scores])

    seen = np.vstack([layout.data.gaps.has_y, np.ones(controls.scores.shape, dtype=bool)])
    roots = np.concatenate([state.noise.autocorrelation, prior.autocorrelation])
    moments = _moments(rows, np.vstack([weights, prior.weights]), roots, seen, room)
    precisions = moments[:, 1:, 1:] * (1 + 1e-12 * np.eye(len(old) - 1)) + np.diag(shared.ridge)
    pulls = moments[:, 1:, 0] - shared.drag
    twice = (pulls * np.linalg.solve(precisions, pulls[..., None])[..., 0]).sum(axis=1)
    twice -= moments[:, 0, 0] + np.linalg.slogdet(precisions)[1]

    at, change = pick(twice / 2, rng), rng.standard_normal((1, len(shared.ridge)))
    draw_normal(precisions[[at]], pulls[[at]], change)
    state.layout = layout.at(layout.cuts.moved(which, int(room[at])))
    state.shift(change[0])
    moved = np.where(np.arange(len(net.T)) < room[at], *taken)
    controls.scores = controls.scores + moved[0] - np.tensordot(change[0], moved[1:], 1)
    chances = np.zeros(len(net.T))
    chances[room] = softmax(twice / 2)
    return chances


def _series(state: State, which: int, position: int) -> tuple[Floats, Regressors]:
    """With the cut at this position: y less all but the controls, stacked on the series of the
    `State.shared` regressors, and then those regressors with their prior."""
    state = replace(state, layout=state.layout.at(state.layout.cuts.moved(which, int(position))))
    common = state.common_series()
    net, shared = state.net(common) - state.spillovers(state.distinct), state.shared(common)
    return np.concatenate([net[None], shared.series]), shared


def _shares(loadings: Floats, weights: Floats, prior: Floats) -> Floats:
    """Periods × factors × units: the weights that turn one period's errors alone into scores."""
    weighted = loadings.T * weights.T[:, None]
    precisions = weighted @ loadings + prior.T[:, None] * np.eye(len(prior))
    return np.linalg.solve(precisions, weighted).astype(float)


def _moments(sides: Floats, weights: Floats, roots: Floats, seen: Flags, room: Ints) -> Floats:
    """For each position, the weighted products of the whitened series, which change sides there."""
    shocks = whitened(sides, roots, seen)
    # The first period of the new regime follows an error of the old one.
    first = shocks[1].copy()
    first[..., 1:] += (sides[1] - sides[0])[..., :-1] * (roots[:, None] * seen[:, :-1])
    by_period = (np.array([*shocks, first]) * np.sqrt(weights)).transpose(0, 3, 1, 2).copy()
    old, new, first = by_period @ by_period.swapaxes(2, 3)
    before, after = old.cumsum(axis=0), new[::-1].cumsum(axis=0)[::-1]
    return before[room - 1] + first[room] + after[room + 1]


def likeliest(cuts: Cuts, chances: Floats, margin: int) -> Cuts:
    """Each cut at its mode, among the dates that leave room for the others."""
    positions = [0]
    for which, each in enumerate(chances):
        first, last = positions[-1] + margin, len(each) - margin * (len(cuts.positions) - which)
        positions.append(first + int(each[first : last + 1].argmax()))
    return replace(cuts, positions=tuple(positions[1:]))


def curves(cuts: Cuts, chances: Floats, margin: int) -> tuple[Search, ...]:
    """A `Search` for each cut, with minus the log of each date's chance over the best one's.

    A date's p-value is the summed chance of the dates that are no likelier, in the chain where that
    is largest. So an interval holds that of every chain. `chances` is chains × cuts × positions.
    """
    found = []
    for which, kind in enumerate(cuts.kinds):
        stop = cuts.n_periods - margin * (len(cuts.positions) - which) + 1
        positions = np.arange(margin * (which + 1), stop)
        each = chances[:, which, positions]
        order = each.argsort(axis=1, kind="stable")
        tails = np.take_along_axis(each, order, axis=1).cumsum(axis=1)
        p_values = np.take_along_axis(tails, order.argsort(axis=1), axis=1).max(axis=0)
        p_values[positions == cuts.positions[which]] = 1.0
        costs = -np.log(each.mean(axis=0).clip(min=1e-300))
        found.append(Search(kind, positions, None, costs - costs.min(), p_values=p_values))
    return tuple(found)


def filled_in(positions: Ints, n_periods: int) -> Ints:
    """These positions and those between any two that are near, since such holes are mere noise.

    >>> filled_in(np.array([10, 12, 30]), 50).tolist()
    [10, 11, 12, 30]
    """
    parts = np.split(positions, np.flatnonzero(np.diff(positions) > 2 + n_periods // 20) + 1)
    return np.concatenate([np.arange(part[0], part[-1] + 1) for part in parts])
