"""What the break test measures in one regime of a fit: summaries of the changes in its slopes."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d, grey_closing

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.core.values import Part
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.nickell import bias_of_mean
from spillbreak.estimator.pooled.noise import whitened
from spillbreak.estimator.pooled.pegs import fitted_exactly
from spillbreak.solver.contrasts import Contrasts, scan_draws


class RegimeScan:
    """The t statistics of a change in slope, for each outcome, regressor and candidate date.

    The outcomes are the receivers and then the latent factors, which can take up a change. The
    regressors are the sources, then the sources net of any proxies, and then those that the
    receivers pool: their fitted spillovers, and each z.
    """

    def __init__(self, fit: Fit, parts: Sequence[Part], span: slice, positions: Ints) -> None:
        data, layout, factors = fit.data, fit.last.layout, fit.mean("factors")
        self.fit, self.span, self.cuts = fit, span, positions - span.start

        def with_factors(values: Floats, fill: float = 0.0) -> Floats:
            return np.concatenate([values, np.full((len(factors), *values.shape[1:]), fill)])

        network = fit.cuts.span_of_period("spillover")[span.start]
        links, faint, responses = (fit.mean(a)[:, network] for a in ("links", "faint", "responses"))
        # A unit's own past is left out, since Nickell's bias would differ between the two sides.
        spillovers = ((links - faint) * ~(data.own & data.past)) @ data.design.x.T
        pooled = with_factors(np.hstack([spillovers[:, None], data.design.z.T]))
        self.n_sources = count = (len(links.T) + len(data.proxies)) * ("spillover" in parts)
        forms = [data.adjusted_x, data.unshared_x][: 1 + bool(len(data.proxies))]
        x = np.array([np.vstack([each.T, data.proxies])[:count] for each in forms])
        usable = np.hstack([layout.usable[:, network], np.ones(responses.shape)])[:, :count]
        usable, slopes = with_factors(usable, 1.0), with_factors(np.hstack([links, responses]))
        self.prices = 2 * np.log(2 * usable.sum(axis=1).clip(min=1))

        # Noise as large as `Data.floor` is added, or an exact fit would be tested on its rounding.
        rng, seen = np.random.default_rng([0, 2]), with_factors(fit.seen.astype(float), 1.0) > 0
        least = np.sqrt(data.floor) * rng.standard_normal(data.floor.shape)
        roots = np.append(fit.mean("autocorrelation"), fit.mean("factor_roots"))
        shocks = whitened(np.vstack([fit.mean("errors") + least, factors]), roots, seen)
        # An outlier's weight goes with its residual, and the rest stays with the regressors.
        noise = np.sqrt(with_factors(fit.variance, 1.0))
        shocks *= np.vstack([fit.mean("weights"), fit.mean("factor_weights")]) * noise
        residuals = _evened(shocks[:, span], seen[:, span])
        # A chain can fit a few periods exactly by chance, and those would then outweigh all others.
        nearby = grey_closing(noise[:, span], (1, int(tuning.NEARBY) + 2))
        noise[:, span] = np.where(nearby > tuning.UNPEGGED * noise[:, span], nearby, noise[:, span])
        # Where the links as they are leave nothing of any y, no slope can change.
        self.inexact = not all(fitted_exactly(fit, span, at) for at in range(len(links)))
        self.outcomes = []
        for at, e in enumerate(residuals):
            series = np.vstack([np.ones(len(seen.T)), *(x * usable[at, :, None]), pooled[at]])
            series = _damped(whitened(series, roots[at], seen[at])[:, span])
            series *= (seen[at] / noise[at])[span] * self.inexact
            fitted = np.pad(slopes[at, :count], (0, len(series) - 1 - count))
            self.outcomes.append(Contrasts.of(e, series[0], series[1:].T, fitted, self.cuts))
        # A draw can move a gap onto a cell that has data.
        self.residuals = np.where(seen[:, span], residuals, rng.standard_normal(residuals.shape))

    def summaries(
        self, orders: Ints, signs: Floats | None = None
    ) -> tuple[dict[Part, Floats], Floats]:
        """Each part's summaries, and each receiver's gain in fit, as arrays of draws × cuts.

        A draw is an order of the residuals, with their signs. With no `signs` they are the data.
        """
        shape, n_pooled = (len(orders), len(self.cuts)), 1 + len(self.fit.data.z_scale)
        sources = np.empty((len(self.outcomes), 3, *shape))
        t, score, information, apart = np.zeros((4, *shape, n_pooled))
        for each, e, price, found in zip(
            self.outcomes, self.residuals, self.prices, sources, strict=True
        ):
            drawn = e[orders] if signs is None else e[orders] * signs
            scales = np.ones_like(each.spread) if signs is None else each.spread
            scan_draws(each, drawn, scales, self.cuts, self.n_sources, price, found, t)
            own = each.information[:, -n_pooled:]
            score, information, apart = score + t * own**0.5, information + own, apart + t**2
        if signs is None and self.inexact:
            score -= self._expected(n_pooled)
        alike, apart = np.moveaxis(np.array([score**2 / information.clip(min=1e-100), apart]), 3, 1)
        receivers, factors = np.split(sources, [self.fit.data.design.n_units])
        gains, squares, largest = receivers.swapaxes(0, 1)
        links = gains.sum(axis=0), gains.max(axis=0), largest.max(axis=0), squares.sum(axis=0)
        by_unit = len(self.fit.last.layout.members) > 1
        return {
            "spillover": np.array([*links, alike[0], factors[:, 2].max(axis=0, initial=0)]),
            "private": np.concatenate([alike[1:], apart[1:]] if by_unit else [alike[1:]]),
        }, gains

    def _expected(self, n_pooled: int) -> Floats:
        """Cuts × pooled regressors: the mean of their scores in the data.

        It is zero but for lags of y, whose bias is larger on the shorter side of a date.
        """
        fit, data, span = self.fit, self.fit.data, self.span
        expected = np.zeros((len(self.cuts), n_pooled))
        if n_lags := data.panel.own_lags:
            counts = fit.seen[:, span].cumsum(axis=1)
            before = counts[:, self.cuts - 1]
            sides = np.array([before, counts[:, -1:] - before], dtype=float)
            blocks = np.split(fit.mean("effects").mean(axis=0), len(fit.cuts.spans("private")))
            effects = blocks[fit.cuts.span_of_period("private")[span.start]] / data.z_scale
            early, late = bias_of_mean(effects[-n_lags:], sides).swapaxes(0, 1)
            bias = (early * sides[1] - late * sides[0]) / counts[:, -1:].clip(min=1)
            expected[:, -n_lags:] = -bias.sum(axis=1).T / data.z_scale[-n_lags:]
        return expected


def _damped(rows: Floats) -> Floats:
    """The rows, with each value beyond `FAR_OUT` pulled nearer the median the further out it is."""
    middle = np.median(rows, axis=1, keepdims=True)
    distance = np.abs(rows - middle)
    limit = tuning.FAR_OUT * np.quantile(distance, 0.9, axis=1, keepdims=True)
    far = (distance > limit) & (limit > 1e-9)
    return np.where(far, middle + (rows - middle) * (limit / distance.clip(min=1e-9)) ** 2, rows)


def _evened(residuals: Floats, seen: Flags) -> Floats:
    """Each residual divided by the spread of its unit's nearby periods, then by its period's.

    A fit leaves less of the periods that weigh most, and a draw would spread that over all.
    """
    squares, counts = gaussian_filter1d(np.array([residuals**2, seen]), tuning.NEARBY, axis=2)
    residuals = residuals / np.sqrt(squares / counts.clip(min=1e-9)).clip(min=1e-9)
    prior = tuning.USUAL_CELLS
    return residuals / np.sqrt(((residuals**2).sum(axis=0) + prior) / (seen.sum(axis=0) + prior))
