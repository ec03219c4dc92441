"""What the break test needs of a fit: sums of products over blocks of periods."""

from collections.abc import Sequence

import numpy as np

from spillbreak.arrays import Floats, Ints
from spillbreak.estimator.core.values import Part
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.nickell import bias_of_mean
from spillbreak.estimator.pooled.noise import whitened
from spillbreak.solver.contrasts import Contrasts


class BlockSums:
    """Of the weighted residuals and regressors, for each receiver and then each latent factor.

    The regressors are the sources, then the sources net of any proxies, and then those that the
    receivers pool: their fitted spillovers, and each z.
    """

    def __init__(self, fit: Fit, parts: Sequence[Part], span: slice, edges: Ints, cuts: Ints) -> None:
        data, layout, self.fit, self.span = fit.data, fit.last.layout, fit, span
        network = fit.cuts.span_of_period("spillover")[span.start]
        # A unit's own past is left out, since Nickell's bias would differ between the two sides.
        links = (fit.mean("links") - fit.mean("faint"))[:, network] * ~(data.own & data.past)
        pooled = np.concatenate([[links @ data.design.x.T], data.design.z.transpose(1, 2, 0)])
        self.count, self.n_pooled, self.n_receivers = len(edges), len(pooled), len(links)
        n_sources = (len(links.T) + len(data.proxies)) * ("spillover" in parts)
        forms = [data.adjusted_x, data.unshared_x][: 1 + bool(len(data.proxies))]
        x = np.array([np.vstack([each.T, data.proxies])[:n_sources] for each in forms])

        def with_factors(values: Floats, fill: float = 0.0) -> Floats:
            return np.concatenate([values, np.full((len(factors), *values.shape[1:]), fill)])

        factors = fit.mean("factors")
        # The model's least noise is put in, or an exact fit would be tested on its rounding.
        least = np.sqrt(data.floor) * np.random.default_rng(0).standard_normal(data.floor.shape)
        errors = np.vstack([fit.mean("errors") + least, factors])
        weights = np.vstack([fit.mean("weights"), fit.mean("factor_weights")])
        roots = np.append(fit.mean("autocorrelation"), fit.mean("factor_roots"))
        usable = np.hstack([layout.usable[:, network], np.ones((len(links), len(data.proxies)))])
        allowed = with_factors(usable[:, :n_sources, None], 1.0)
        self.n_sources, self.prices = n_sources, 2 * np.log(2 * allowed.sum(axis=(1, 2)).clip(min=1))
        links = with_factors(
            np.hstack([fit.mean("links")[:, network], fit.mean("responses")[:, network]])
        )
        pooled = with_factors(pooled.swapaxes(0, 1))
        self.outcomes: list[Contrasts] = []
        for at, weight in enumerate(weights):
            series = np.vstack([errors[at], np.ones(len(weight)), *(x * allowed[at]), pooled[at]])
            series = whitened(series, roots[at], weight > 0)[:, span]
            scale = np.sqrt(weight[span]) * _damping(series[2:])
            e, ones, columns = series[0] * scale, series[1] * scale, series[2:] * scale
            slopes = np.pad(links[at, :n_sources], (0, len(columns) - n_sources))
            self.outcomes.append(Contrasts.of(e, ones, columns, slopes, edges - span.start, cuts))

    def expected(self, positions: Ints) -> Floats:
        """Positions × pooled regressors: the mean of their scores in the periods' true order.

        It is zero but for lags of y, whose bias is larger on the shorter side of a date.
        """
        fit, data, span = self.fit, self.fit.data, self.span
        expected = np.zeros((len(positions), self.n_pooled))
        if n_lags := data.panel.own_lags:
            counts = fit.seen[:, span].cumsum(axis=1)
            before = counts[:, positions - span.start - 1]
            sides = np.array([before, counts[:, -1:] - before], dtype=float)
            blocks = np.split(fit.mean("effects").mean(axis=0), len(fit.cuts.spans("private")))
            effects = blocks[fit.cuts.span_of_period("private")[span.start]] / data.z_scale
            early, late = bias_of_mean(effects[-n_lags:], sides).swapaxes(0, 1)
            bias = (early * sides[1] - late * sides[0]) / counts[:, -1:].clip(min=1)
            expected[:, -n_lags:] = -bias.sum(axis=1).T / data.z_scale[-n_lags:]
        return expected


def _damping(rows: Floats) -> Floats:
    """Below 1 for a value that is far out in its row, so that it counts as one at the limit."""
    distance = np.abs(rows - np.median(rows, axis=1, keepdims=True))
    limit = tuning.FAR_OUT * np.quantile(distance, 0.9, axis=1, keepdims=True)
    return np.where((distance > limit) & (limit > 1e-9), limit / distance.clip(min=1e-9), 1.0)
