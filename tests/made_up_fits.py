"""Fits whose estimates are given by hand, for testing the simulations' measures."""

from types import SimpleNamespace

import numpy as np

from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.values import Dating
from spillbreak.simulation.fits import CaseFit, DesignFit
from spillbreak.simulation.planting import panel_of


def _estimates(panel, network=None, breaks=(), effects=None):
    dating = Dating(breaks, criterion=0.0)
    return Estimates(SimpleNamespace(panel=panel), dating, effects, network, (dating,))


def case_fit(draw, network=None, breaks=(), effects=None):
    return CaseFit(_estimates(draw.panel, network, breaks, effects), draw)


def design_fit(truth, network=None, breaks=(), effects=None, n_periods=50):
    panel = panel_of(*np.zeros((2, n_periods, truth.links.shape[1])))
    return DesignFit(_estimates(panel, network, breaks, effects), truth)


def scores_of(fit, *measures):
    """By column, as a replication stores them."""
    return {name: value for each in measures for name, value in each.scores(fit).items()}


def values_of(fit, *measures):
    """In the order of the measures, with None for one that the fit has no score on."""
    return [each.scores(fit).get(each.column()) for each in measures]
