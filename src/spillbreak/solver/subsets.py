"""Which links a receiver has, drawn with all of their coefficients integrated out.

`slab` has their prior, and `regressors` the posterior of those that are in.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Floats, Ints
from spillbreak.solver import regressors
from spillbreak.solver.compiled import hot_lean_helper, kernel, lean_helper
from spillbreak.solver.regressors import Active, Weighted
from spillbreak.solver.scales import Scales, redraw_scales
from spillbreak.solver.slab import KEPT, NONE, SizeGrid, Slab, pick_size, size_weights


class Moves(NamedTuple):
    sweeps: Ints  # over each receiver's sources
    visits: Floats  # receivers × sources: the chance that a sweep redraws the pair
    correlations: Floats  # of the sources
    swaps: Floats  # for each source, the summed chances of trying a swap with each other one


@kernel
def sample_subsets(
    design: Weighted,
    slab: Slab,
    moves: Moves,
    scales: Scales,
    states: Ints,
    targets: Floats,
    solved: Floats,
    tallies: Floats,
    rng: Generator,
) -> None:
    """Update `states`, which is receivers × regimes × sources.

    `targets` (receivers × series × periods) holds the outcome and then other series, and is left
    with their residuals on the last subset. `solved` (receivers × series and one more × columns)
    starts at zero. It gets their coefficients, and then noise with the coefficients' covariance.
    `tallies` has layers like `states`. In the first two, a pair that is redrawn leaves its chances
    of a link and of a change, and each sweep adds those to the next two. A fifth, if there is
    one, gets the information on each link.

    If there are `scales`, each sweep ends by redrawing them, and the outcome is no residual.
    """
    n_receivers, n_regimes, n_sources = states.shape
    active = regressors.make(solved.shape[2], targets.shape[2])
    weights, done = np.empty((5, len(slab.grid.sizes))), 0
    for i in range(n_receivers):
        for _ in range(moves.sweeps[i]):
            regressors.start(active, design, i, targets)
            for at in range(len(slab.control_means)):
                mean, variance = slab.control_means[at], slab.control_variances[at]
                regressors.add(active, design, i, n_sources + at, 0, n_regimes, mean, variance)
            for j in range(n_sources):
                _place(active, design, slab, states, i, j, 0, n_regimes)
            for j in range(n_sources):
                if rng.random() >= moves.visits[i, j]:
                    continue
                for b in range(1, max(n_regimes, 2)):
                    a, c = int(rng.random() * b), n_regimes - int(rng.random() * (n_regimes - b))
                    window, uniforms = (a, b, c), (rng.random(), rng.random(), rng.random())
                    _redraw(active, design, slab, states, tallies, weights, i, j, window, uniforms)
                uniform, other = rng.random(), 0
                if uniform < moves.swaps[j, -1]:
                    while moves.swaps[j, other] <= uniform:
                        other += 1
                    flips = moves.correlations[j, other] < 0
                    _swap(active, design, slab, states, i, j, other, flips, rng.random())
            for r in range(n_regimes):
                for j in range(n_sources):
                    tallies[2, i, r, j] += tallies[0, i, r, j]
                    tallies[3, i, r, j] += tallies[1, i, r, j]
            if len(tallies) > 4:
                regressors.inform(active, design, i, tallies)
            for k in range(active.size[0]):
                active.cross[1, k] = rng.standard_normal()
            if len(scales.sigma):
                regressors.draw(active)
                redraw_scales(scales, active, design, slab, states, targets, weights, i, done, rng)
                done += 1
            else:
                regressors.finish(active, design, i, targets, solved, n_sources)


@lean_helper
def _place(
    active: Active, design: Weighted, slab: Slab, states: Ints, i: int, j: int, a: int, c: int
) -> float:
    """Put in the links that start in the regimes a to c. Returns their log evidence and shares."""
    total = 0.0
    for first in range(a, c):
        size = states[i, first, j] - 1
        if size >= 0:
            stop = first + 1
            while stop < c and states[i, stop, j] == KEPT:
                stop += 1
            unit = slab.units[i, j]
            mean, variance = unit * slab.grid.sizes[size], (unit * slab.grid.widths[size]) ** 2
            regressors.add(active, design, i, j, first, stop, mean, variance)
            total += regressors.evidence(active, active.size[0] - 1)
            total += np.log(slab.grid.shares[slab.classes[i, first, j], size])
    return total


@lean_helper
def _lift(active: Active, slab: Slab, states: Ints, i: int, j: int, a: int, c: int) -> float:
    """Undo `_place`, and return the same."""
    total = 0.0
    for at in range(active.size[0] - 1, -1, -1):
        first = active.runs[at, 1]
        if active.runs[at, 0] == j and a <= first < c:
            share = slab.grid.shares[slab.classes[i, first, j], states[i, first, j] - 1]
            total += regressors.evidence(active, at) + np.log(share)
            regressors.remove(active, at)
    return total


@lean_helper
def _swap(
    active: Active,
    design: Weighted,
    slab: Slab,
    states: Ints,
    i: int,
    j: int,
    other: int,
    flips: bool,
    uniform: float,
) -> None:
    """A Metropolis step that exchanges two sources' states, which lets a link move to a twin."""
    n_regimes, linked = states.shape[1], False
    for r in range(n_regimes):
        linked |= states[i, r, j] != NONE or states[i, r, other] != NONE
    for _ in range(2 * linked):  # The second round undoes the first.
        gain = 0.0
        for source in (j, other):
            gain -= _lift(active, slab, states, i, source, 0, n_regimes)
            gain -= _path(slab, states, i, source)
        for r in range(n_regimes):
            states[i, r, j], states[i, r, other] = states[i, r, other], states[i, r, j]
            for source in (j, other):
                if flips and states[i, r, source] > 0:
                    states[i, r, source] = len(slab.grid.sizes) + 1 - states[i, r, source]
        for source in (j, other):
            gain += _place(active, design, slab, states, i, source, 0, n_regimes)
            gain += _path(slab, states, i, source)
        if gain > np.log(uniform):
            break


@lean_helper
def _path(slab: Slab, states: Ints, i: int, j: int) -> float:
    """The log prior of where a pair's links start and end."""
    total, before = 0.0, 0
    for r in range(states.shape[1]):
        step = 2 if states[i, r, j] == KEPT else min(states[i, r, j], 1)
        total, before = total + slab.steps[slab.cells[i, r, j], before, step], min(step, 1)
    return total


@lean_helper
def _redraw(
    active: Active,
    design: Weighted,
    slab: Slab,
    states: Ints,
    tallies: Floats,
    weights: Floats,
    i: int,
    j: int,
    window: tuple[int, int, int],
    uniforms: tuple[float, float, float],
) -> None:
    """A Gibbs step among the window's patterns: no link, early, late, both, and one that lasts.

    To sum over both links' sizes would cost the square of their number. So the early one's size is
    an auxiliary draw from its own conditional, unless the pair has both links now.
    """
    (a, b, c), patterns = window, weights[4]
    fits = states[i, a, j] != KEPT and (c == states.shape[1] or states[i, c, j] != KEPT)
    for r in range(a + 1, c):
        fits &= r == b or states[i, r, j] == (KEPT if states[i, r - 1, j] else NONE)
    early, late = states[i, b - 1, j], states[i, min(b, c - 1), j]
    changed = 1.0 * (late != KEPT and early | late != 0)
    chances = 1.0 * (early != NONE), 1.0 * (late != NONE), changed
    if fits:
        size = states[i, a, j] - 1 if late > 0 else -1
        if early or late:
            _lift(active, slab, states, i, j, a, c)
        before = int(a > 0 and states[i, a - 1, j] != NONE)
        for pattern in range(5):
            total, linked = 0.0, before
            for r in range(a, min(c + 1, states.shape[1])):
                step = int(pattern > 2 or pattern == (1 if r < b else 2))
                if r == c:
                    step = int(states[i, c, j] != NONE)
                elif r != a and (r != b or pattern == 4):
                    step *= 2
                total, linked = total + slab.steps[slab.cells[i, r, j], linked, step], min(step, 1)
            patterns[pattern] = total if b < c or pattern < 2 else -np.inf
        unit, kind = slab.units[i, j], slab.classes[i, a, j]
        grid = slab.grid
        own, pull = regressors.probe(active, design, i, j, a, b, 0)
        alone = _weigh(grid, kind, unit, own, pull, weights, 0)
        patterns[1] += alone
        if b < c:
            other, other_pull = regressors.probe(active, design, i, j, b, c, 1)
            cross, late_kind = regressors.between(active, design, i, j, b), slab.classes[i, b, j]
            patterns[2] += _weigh(grid, late_kind, unit, other, other_pull, weights, 1)
            whole = max(own + other + 2 * cross, regressors.LEAST_INFORMATION)
            patterns[4] += _weigh(grid, kind, unit, whole, pull + other_pull, weights, 3)
            size = pick_size(weights, 0, uniforms[0]) if size < 0 else size
            ridge = (unit * slab.grid.widths[size]) ** -2
            other_pull -= cross * (pull + ridge * unit * slab.grid.sizes[size]) / (own + ridge)
            other = max(other - cross**2 / (own + ridge), regressors.LEAST_INFORMATION)
            patterns[3] += alone + _weigh(grid, late_kind, unit, other, other_pull, weights, 2)
        top, total = max(patterns[0], patterns[1], patterns[2], patterns[3], patterns[4]), 0.0
        for pattern in range(5):
            total += np.exp(patterns[pattern] - top)
            patterns[pattern] = total
        changed = (patterns[3] - patterns[0]) / total
        first = (total - patterns[2] + patterns[1] - patterns[0]) / total
        chances, chosen = (first, 1 - patterns[1] / total, changed), 0
        while chosen < 4 and patterns[chosen] <= uniforms[1] * total:
            chosen += 1
        last = pick_size(weights, chosen - 1, uniforms[2]) if chosen else 0
        _write(states, i, j, a, b, c, chosen, size if chosen == 3 else last, last)
        if chosen:
            _place(active, design, slab, states, i, j, a, c)
    if b == 1:
        tallies[0, i, 0, j] = chances[0]
    if b < c:
        tallies[0, i, b, j] = chances[1]
        tallies[1, i, b, j] = chances[2]


@lean_helper
def _write(
    states: Ints, i: int, j: int, a: int, b: int, c: int, pattern: int, early: int, late: int
) -> None:
    for r in range(a, c):
        linked = pattern > 2 or pattern == (1 if r < b else 2)
        size = early if r == a else late if r == b and pattern < 4 else KEPT - 1
        states[i, r, j] = size + 1 if linked else NONE


@hot_lean_helper
def _weigh(
    grid: SizeGrid,
    kind: int,
    unit: float,
    information: float,
    pull: float,
    weights: Floats,
    row: int,
) -> float:
    """The log evidence for a link."""
    root = np.sqrt(information)
    total = size_weights(grid, kind, unit * root, pull / root, weights, row)
    return pull**2 / information / 2 + np.log(total)
