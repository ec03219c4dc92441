"""One receiver's noise σ and its outliers, redrawn between two sweeps over its links.

A link can stand in for a larger σ or for an outlier, so a receiver whose links are in dispute needs
many turns of all three. They cost far less here than a step of the whole chain would.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from spillbreak.arrays import Floats, Ints
from spillbreak.solver.compiled import helper, lean_helper
from spillbreak.solver.regressors import Active, Weighted
from spillbreak.solver.slab import EXACT, Slab, pick_size, size_weights


class Scales(NamedTuple):
    """The first four change in place. A matrix is receivers × periods, unless it says otherwise."""

    weights: Floats  # one over each cell's variance, or 0 where there is no y
    cells: Floats  # the part of that variance which is the cell's own
    faint: Floats  # what the faint links add to y, in proportion to σ
    sigma: Floats
    floor: Floats  # added to each squared shock
    autocorrelation: Floats
    chi_squares: Floats  # sweeps × periods, with one degree of freedom more than the cells have
    freedom: float
    spread: float  # of the normal prior on log σ


_ROW, _ROWS = np.empty(0), np.empty((0, 0))
NO_SCALES = Scales(_ROWS, _ROWS, _ROWS, _ROW, _ROWS, _ROW, _ROWS, 0.0, 0.0)


@helper
def redraw_scales(
    scales: Scales,
    active: Active,
    design: Weighted,
    slab: Slab,
    states: Ints,
    targets: Floats,
    work: Floats,
    i: int,
    sweep: int,
    rng: Generator,
) -> None:
    """Given drawn coefficients: σ with the links' sizes summed out, those sizes, and the cells.

    The precision, the slab's units and the outcome, which is net of the faint links, follow.
    """
    rows, n_sources, n_periods = active.weighted, states.shape[2], targets.shape[2]
    for t in range(n_periods):
        rows[0, t] = targets[i, 0, t] + scales.faint[i, t]
    for k in range(active.size[0]):
        active.mean[k] += active.cross[1, k]
        for t in range(design.edges[active.runs[k, 1]], design.edges[active.runs[k, 2]]):
            rows[0, t] -= active.mean[k] * design.x[active.runs[k, 0], t]
    count, product, squares = 0.0, 0.0, 0.0
    for t in range(n_periods):
        weight, net = scales.weights[i, t], _shock(scales, i, rows, 0, t)
        count, squares = count + (weight > 0), squares + weight * (net**2 + scales.floor[i, t])
        product += weight * net * _shock(scales, i, scales.faint, i, t)
    step, gain = noise_step(count, product, squares, rng)
    gain += step * (np.log(scales.sigma[i]) - step / 2) / scales.spread**2
    ratio = np.exp(-step)
    for k in range(active.size[0]):
        if active.runs[k, 0] < n_sources:
            gain += np.log(_size_density(active, slab, work, i, k, ratio) / ratio)
            gain -= np.log(_size_density(active, slab, work, i, k, 1.0))
    ratio = ratio if gain > np.log(rng.random()) else 1.0
    for k in range(active.size[0]):
        if active.runs[k, 0] < n_sources:
            _size_density(active, slab, work, i, k, ratio)
            states[i, active.runs[k, 1], active.runs[k, 0]] = pick_size(work, 0, rng.random()) + 1
    scales.sigma[i] *= ratio
    for j in range(n_sources):
        slab.units[i, j] *= ratio
    _redraw_cells(scales, design, rows, targets, i, sweep, ratio)


@lean_helper
def _redraw_cells(
    scales: Scales,
    design: Weighted,
    rows: Floats,
    targets: Floats,
    i: int,
    sweep: int,
    ratio: float,
) -> None:
    """σ has just grown by `ratio`. The first of `rows` holds the errors and the faint links."""
    root, weights = scales.autocorrelation[i], scales.weights
    for t in range(targets.shape[2]):
        targets[i, 0, t] -= (ratio - 1) * scales.faint[i, t]
        scales.faint[i, t] *= ratio
        rows[0, t] -= scales.faint[i, t]
        if weights[i, t]:
            plain = weights[i, t] * scales.cells[i, t] / ratio**2
            square = plain * (_shock(scales, i, rows, 0, t) ** 2 + scales.floor[i, t])
            scales.cells[i, t] = (scales.freedom + square) / scales.chi_squares[sweep, t]
            weights[i, t] = design.main[i, t] = plain / scales.cells[i, t]
            if t and weights[i, t - 1]:
                design.beside[i, t - 1] = -root * weights[i, t]
                design.main[i, t - 1] += root**2 * weights[i, t]
            else:
                design.main[i, t] *= 1 - root**2


@lean_helper
def _shock(scales: Scales, i: int, series: Floats, row: int, t: int) -> float:
    root = scales.autocorrelation[i]
    if t and scales.weights[i, t - 1]:
        return series[row, t] - root * series[row, t - 1]
    return series[row, t] * np.sqrt(1 - root**2)


@lean_helper
def _size_density(active: Active, slab: Slab, work: Floats, i: int, k: int, ratio: float) -> float:
    """Of link k's value over its unit, if that grew by `ratio`. `work` gets each size's part."""
    j, kind = active.runs[k, 0], slab.classes[i, active.runs[k, 1], active.runs[k, 0]]
    value = active.mean[k] / slab.units[i, j] / ratio
    return size_weights(slab.grid, kind, EXACT, EXACT * value, work, 0)


@helper
def noise_step(count: float, product: float, squares: float, rng: Generator) -> tuple[float, float]:
    """A proposal for log s, and its log ratio by the errors alone.

    It is logistic around their mode, so that a far start needs no small steps.
    """
    mode = (product + np.sqrt(product**2 + 4 * squares * count)) / (2 * squares)
    width, uniform = 0.6 / np.sqrt(count + squares * mode**2), rng.random()
    step, gap = np.log(mode) + width * np.log(uniform / (1 - uniform)), abs(np.log(mode)) / width
    gain = count * step + product * np.expm1(step) - squares * np.expm1(2 * step) / 2
    return step, gain - gap - 2 * np.log1p(np.exp(-gap)) - np.log(uniform * (1 - uniform))
