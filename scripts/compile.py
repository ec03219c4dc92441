"""Fit a small random panel, which leaves the solver's machine code in numba's cache."""

import numpy as np

from spillbreak.estimator.core.model import Model
from spillbreak.estimator.methods import METHODS, settings_for
from spillbreak.estimator.pipeline import estimate, prepare
from spillbreak.panel.panel import Panel
from spillbreak.study.job import job

with job(snakemake):
    x, z, noise = np.random.default_rng(0).normal(size=(3, 30, 4, 1))
    panel = Panel((x + z + noise)[:, :, 0], x, z, tuple(range(4)), tuple(range(30)))
    for method in METHODS:
        estimate(
            prepare(panel, settings_for(method, chains=2, sampler_steps=10)),
            Model(breaks=1, groups=2),
        )
