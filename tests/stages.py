"""The pipeline's stages, each run from a panel and its settings."""

from dataclasses import replace

import numpy as np

from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.values import Dating
from spillbreak.estimator.methods import method_of, settings_for
from spillbreak.estimator.pipeline import diagnose, estimate, estimate_at, prepare
from spillbreak.estimator.pooled.cuts import Cuts
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.layout import Layout


def fitted(panel, settings, *model, **options):
    return estimate(prepare(panel, settings), Model(*model, **options))


def fitted_at(panel, settings, breaks, membership=None):
    return estimate_at(prepare(panel, settings), Dating(breaks), membership)


def dated(panel, settings, kinds):
    """As reported. A method that draws its dates settles them only with its last stages."""
    if method_of(settings).sequential:
        return fitted(panel, settings, kinds=tuple(kinds)).dating
    return prepare(panel, settings).date(tuple(kinds), False)


def layout_of(panel, *positions, **options):
    """What `pooled` samples on, with one group, and with all effects breaking at the positions."""
    data = Data.of(panel, settings_for(**options))
    cuts = Cuts(panel.n_periods, positions, (("spillover", "private"),) * len(positions))
    return Layout(data, cuts, np.zeros(len(data.receivers), dtype=int))


def candidates(panel, settings, most=2, progress=None):
    """The models that the method compares, with up to `most` breaks."""
    model = Model(breaks=most)
    return diagnose(prepare(panel, settings), [model], progress)[model].candidates


def given(fit, panel=None, settings=None):
    """The same estimates, as if they had come from another panel or other settings."""
    return replace(fit, estimator=prepare(panel or fit.panel, settings or fit.settings))
