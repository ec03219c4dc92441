"""The parts of the network that receivers share, in the panel's units, for each of some draws."""

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.pooled.fit import Fit


def channel_terms(fit: Fit, standardised: bool = False) -> Floats:
    """The terms of `ChannelEffects`, as draws × networks × covariates × terms.

    The first term is the mean of the units' whole own effects. The last is the receivers' mean
    response, through the faint links and the proxies, to a rise of 1 in every source.
    If `standardised`, those two count all units alike, whatever the scales of their series.
    """
    layout, data = fit.last.layout, fit.data
    of_y, of_x = data.design.unit_scale, data.design.source_scale
    if standardised:
        of_y, of_x = np.ones_like(of_y), np.ones_like(of_x)
    scale = of_y[:, None] / of_x
    covariates = np.eye(data.n_kinds // 2)[data.kinds[0] // 2]
    own = data.own[:, None] & layout.usable
    count = own.sum(axis=0) @ covariates
    selves = np.einsum("dirj,irj->drj", fit.links, own * scale[:, None])
    faint = np.einsum("dirj,ij->drj", fit.stacked("faint"), ~data.own * scale)
    on_proxies = np.einsum("i,dirk->drk", of_y, fit.stacked("responses"))
    by_source = faint + on_proxies @ data.proxy_links / of_x
    shared = by_source @ covariates / len(own)
    if len(data.exposure.T):  # The time effects take all of it.
        shared[:] = np.nan
    used = layout.patterns[: len(data.channels)].any(axis=(1, 3)).T
    channels = fit.stacked("channels") / np.where(used, data.channel_sizes, np.nan)
    channels = channels.reshape(*shared.shape, -1)
    channels[..., 0] = selves @ covariates / np.where(count, count, np.nan)
    return np.concatenate([channels, shared[..., None]], axis=3)
