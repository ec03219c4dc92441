"""The prior that ties a pair's links across breaks, against the Markov chain that defines it."""

from itertools import pairwise, product

import numpy as np
import pytest
from scipy.special import expit
from stages import layout_of

from spillbreak.estimator.pooled.density import Density
from spillbreak.estimator.pooled.sizes import _size_likelihood
from spillbreak.simulation.planting import panel_of
from spillbreak.solver.slab import SizeGrid


@pytest.mark.parametrize("source", [0, 1, 2], ids=["own", "one", "another"])
def test_the_steps_give_each_history_its_chance(source):
    """In a history, 0 is no link, 1 a new one and 2 the same as before."""
    rng = np.random.default_rng(0)
    layout = layout_of(panel_of(*rng.normal(size=(2, 12, 3))), 4, 8)
    density, own = Density.start(layout, 0.1), int(source == 0)
    density.senders.values[:] = rng.normal(size=(3, 3))
    density.chances = rng.dirichlet([1, 1, 1], (6, 2))
    density.chances[:, 0] = rng.dirichlet([1, 1, 0], 6)
    steps = density.steps(layout)[layout.cells.of_link[0, :, source]]

    def chance(network, linked, step):
        if own or linked:
            return density.chances[2 * network + own, linked, step]
        new = expit(density.senders.values[network, source])
        return [1 - new, new, 0][step]

    found, expected = [], []
    for history in product(range(3), repeat=3):
        path = [(r, min(old, 1), new) for r, (old, new) in enumerate(pairwise((0, *history)))]
        found.append(np.exp(sum(steps[each] for each in path)))
        expected.append(np.prod([chance(*each) for each in path]))
    np.testing.assert_allclose(found, expected)
    assert sum(found) == pytest.approx(1)


def test_a_vanishing_stretch_of_the_sizes_fits_a_link_worse_than_the_right_one():
    sizes, widths = np.array([-3.0, 3.0]), np.array([0.5, 0.5])
    grid = SizeGrid(np.full((1, 2), 0.5), sizes, widths)
    links = np.arange(2), np.zeros(1, int), np.array([3.0]), grid, np.ones(1), np.empty((1, 2))
    right, vanishing = (_size_likelihood(links, 0, stretch) for stretch in (0.0, -470.0))
    assert right - vanishing > 100
