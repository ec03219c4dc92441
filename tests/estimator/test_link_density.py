"""The prior that ties a pair's links across breaks, against the Markov chain that defines it."""

from itertools import pairwise, product

import numpy as np
from scipy.special import expit

from spillbreak.estimator.pooled.link_density import Layout, LinkDensity


def test_log_odds_and_interactions_give_each_history_its_chance():
    regimes = np.arange(3)
    own = np.zeros((1, 3), dtype=bool)
    density = LinkDensity(Layout(own, ~own, 0 * regimes, regimes, n_sources=1, n_periods=9))
    density.fresh, density.keeping = np.array([[-1.0, 0.4, -2.0]]), np.array([[0.6, 0.3]])
    histories, fresh = np.array(list(product([0, 1], repeat=3))), expit(density.fresh[0])

    def chance(history):
        drawn = np.where(history, fresh, 1 - fresh)
        kept = [before == after for before, after in pairwise(history)]
        return drawn[0] * np.prod(density.keeping * kept + (1 - density.keeping) * drawn[1:])

    (log_odds,), (interaction,) = density.log_odds_and_interaction()
    weights = np.exp(histories @ log_odds + (histories[:, 1:] * histories[:, :-1]) @ interaction)
    np.testing.assert_allclose(weights / weights.sum(), [chance(each) for each in histories])
