"""The panel as the sampler sees it: standardised, and in an order that only its numbers decide."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.errors import InputError
from spillbreak.estimator.core.design import Design, constant_columns, room_for_factors
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.components import count_factors, principal_components
from spillbreak.estimator.pooled.gaps import Gaps, predicted
from spillbreak.estimator.pooled.seasons import season_count, season_rows
from spillbreak.panel.moments import filled
from spillbreak.panel.panel import Panel
from spillbreak.solver.least_squares import solve_scaled
from spillbreak.solver.regression import autocorrelation_of, centred, whiten


@dataclass(frozen=True, eq=False)
class Data:
    """The series, and all that follows from them alone. A column of x is one unit's covariate."""

    panel: Panel
    design: Design
    """The centred and scaled y and z of the `receivers`, and x of the `sources`. Their gaps hold
    expected values."""
    receivers: Ints
    sources: Ints
    """The places in the panel of the receivers and of the sources. They are sorted by their data,
    so that a seed deals the same random numbers to a unit wherever it stands."""
    z_scale: Floats
    """What each z was divided by, beyond its unit's scale."""
    proxies: Floats
    """x's principal components, as rows. They stand in for shocks that x and y share."""
    gaps: Gaps
    seasons: Floats
    """The seasonal regressors, as rows. With an intercept, they give each season a mean."""

    @classmethod
    def of(cls, panel: Panel, settings: Settings) -> Self:
        most = room_for_factors(panel)
        if settings.factors != "auto" and settings.factors > most:
            raise InputError(
                f"There is no room for factors={settings.factors} in {panel.is_receiver.sum()} "
                f"units and {panel.n_periods} periods. Give 'auto', or at most {most}."
            )
        # Twice, since the order comes from the standardised series.
        receivers, sources = np.flatnonzero(panel.is_receiver), np.flatnonzero(panel.is_source)
        key, design = np.zeros(panel.n_units), _standardised(panel, receivers, sources, settings)
        probe = np.cos(np.arange(panel.n_periods) ** 2.0)
        key[receivers] += np.abs(probe @ design.y)
        key[sources] += np.abs(probe @ design.x).reshape(len(sources), -1).sum(axis=1)
        receivers, sources = (
            each[np.argsort(key[each], kind="stable")] for each in (receivers, sources)
        )
        design = _standardised(panel, receivers, sources, settings)

        z_scale = np.sqrt((design.z**2).mean(axis=(0, 2)))
        z_scale[z_scale == 0] = 1.0
        has_y, has_z = np.isfinite(panel.y[:, receivers]).T, np.isfinite(panel.z[:, receivers]).T
        has_x = np.isfinite(panel.x[:, sources]).reshape(design.x.shape)
        seasons = season_rows(season_count(panel, settings.seasons), panel.clock)
        count = _count_components(_net_of(seasons, design.x), settings)
        x, x_variance = predicted(design.x, has_x, np.empty((*has_x.shape, 0)), count)

        own_x = np.zeros_like(panel.x)
        own_x[:, sources] = x.reshape(len(x), len(sources), -1)
        z, z_variance = design.z / z_scale[:, None], np.zeros(has_z.shape)
        for at in np.flatnonzero(~has_z.all(axis=(1, 2))):
            predictors = own_x[:, receivers], _count_components(z[:, at], settings)
            z[:, at], variance = predicted(z[:, at], has_z[at].T, *predictors)
            z_variance[at] = variance.T
        gaps = Gaps(has_y.copy(), has_x.T, has_z, x_variance.T, z_variance)
        design = replace(design, x=x, z=z)
        proxies = principal_components(_net_of(seasons, x).T, count)
        return cls(panel, design, receivers, sources, z_scale, proxies, gaps, seasons)

    @cached_property
    def exposure(self) -> Floats:
        """The loadings of the time effects: one column, or none."""
        exposure = self.design.exposure
        return np.empty((self.design.n_units, 0)) if exposure is None else exposure[:, None]

    @property
    def n_kinds(self) -> int:
        """The number of kinds of link: for each covariate, those between units and own effects."""
        return 2 * self.panel.x.shape[2]

    @cached_property
    def kinds(self) -> Ints:
        """Each link's kind, as receivers × columns of x: twice its covariate, plus 1 if `own`."""
        return np.resize(np.arange(0, self.n_kinds, 2), self.own.shape[1]) + self.own

    @cached_property
    def adjusted_x(self) -> Floats:
        """x net of the seasons."""
        return _net_of(self.seasons, self.design.x)

    @cached_property
    def unshared_x(self) -> Floats:
        """x net of the seasons and the proxies, to which every unit has a response anyway."""
        return _net_of(np.vstack([self.seasons, self.proxies]), self.design.x)

    @cached_property
    def units(self) -> Floats:
        """For each column of x, the standard error of a link in noise of variance 1.

        It is that of the covariate's median source over all periods, in `unshared_x`.
        """
        x, left = self.design.x, self.unshared_x
        squares = np.where(x.any(axis=0), (left**2).sum(axis=0).clip(min=1), len(x))
        typical = np.median(squares.reshape(len(self.sources), -1), axis=0)
        return np.resize(typical, len(x.T)) ** -0.5

    @cached_property
    def link_scale(self) -> Floats:
        """Receivers × columns of x: a link of 1, in the units of the panel."""
        return self.design.unit_scale[:, None] / self.design.source_scale

    @cached_property
    def _channels(self) -> tuple[Floats, Floats]:
        """`channels` and `channel_sizes`.

        The user's channels say that units are comparable. Without any, the own effect is alike in
        standard deviations, so that no result depends on the scale of a unit's series.
        """
        shares = np.moveaxis(self.by_column(self.panel.channel_shares), 2, 0)
        given = np.concatenate([[self.own], shares]) / (self.link_scale if len(shares) else 1.0)
        given = given * self.allowed * self.design.x.any(axis=0)
        covariates = np.arange(self.n_kinds // 2)[:, None, None, None]
        patterns = (given * (self.kinds // 2 == covariates)).reshape(-1, *self.own.shape)
        sizes = np.sqrt((patterns**2).sum(axis=2).mean(axis=1))
        return patterns / np.where(sizes > 0, sizes, 1)[:, None, None], sizes

    @property
    def channels(self) -> Floats:
        """The model's weights W, as channels × receivers × columns of x. Each covariate has one for
        the own effect and one for each channel, with rows of mean square norm 1."""
        return self._channels[0]

    @property
    def channel_sizes(self) -> Floats:
        """What each of the `channels` was divided by."""
        return self._channels[1]

    @cached_property
    def _pair_covariates(self) -> tuple[Floats, Floats]:
        known, between = self.panel.link_prior, self.allowed & ~self.own
        values = self.by_column(known.covariates) if known else np.empty((*self.own.shape, 0))
        given = np.ma.masked_where(np.isnan(values) | ~between[..., None], values)
        pairs = given.reshape(between.size, -1) if values.size else np.ma.zeros((1, 0))
        scale = np.where((spread := pairs.std(axis=0).filled(0.0)) > 0, spread, 1.0)
        return ((given - pairs.mean(axis=0)) / scale).filled(0.0), scale

    @property
    def pair_covariates(self) -> Floats:
        """The link prior's covariates for each link, standardised. A missing one is at its mean."""
        return self._pair_covariates[0]

    @property
    def pair_scale(self) -> Floats:
        return self._pair_covariates[1]

    @cached_property
    def proxy_links(self) -> Floats:
        """Proxies × columns of x: the links that would add to y just what each proxy does."""
        return np.linalg.lstsq(self.adjusted_x, self.proxies.T, rcond=1e-8)[0].T.astype(float)

    @cached_property
    def likeness(self) -> tuple[Floats, Floats]:
        """The correlations of x's columns, and each column's cumulative chances of trying to swap
        its links with each other one. A chance goes with the correlation's fourth power."""
        x = self.design.x / np.linalg.norm(self.design.x, axis=0).clip(min=1e-100)
        correlations = x.T @ x * ~np.eye(x.shape[1], dtype=bool)
        chances = correlations**4 / np.maximum((correlations**4).sum(axis=1, keepdims=True), 1)
        return correlations, chances.cumsum(axis=1)

    @cached_property
    def floor(self) -> Floats:
        """The variance that is added to each squared error, as receivers × periods.

        Where one value repeats, as zero does in counts, the noise would otherwise shrink onto it
        and every other value would pass for an outlier.
        """
        floor = np.full(self.gaps.has_y.shape, tuning.QUIETEST**2)
        for row, y, seen in zip(floor, self.design.y.T, self.gaps.has_y, strict=True):
            _, at, counts = np.unique(y[seen], return_inverse=True, return_counts=True)
            row[seen] += ((counts[at] - 1) / len(at)) ** 2 * min(y[seen].var(), 1)
        return floor

    @cached_property
    def first_effects(self) -> Floats:
        """The private effects at which a chain starts. They come from least squares within periods,
        which a z that the units share cannot mislead."""
        exposure, n_units = self.design.exposure, self.design.n_units
        if exposure is None and n_units > 1:
            exposure = np.full(n_units, n_units**-0.5)
        within = replace(self.design.regression(()), exposure=exposure).unexposed
        y, z = within(_clipped(self.design.y)), within(self.design.z * self.gaps.has_y.T[:, None])
        matrix = np.einsum("tai,tbi->ab", z, z) + 1e-6 * np.eye(z.shape[1])
        return np.linalg.solve(matrix, np.einsum("tai,ti->a", z, y))

    @cached_property
    def own(self) -> Flags:
        """Receivers × columns of x: whether the column is the receiver's."""
        return self.by_column(np.eye(self.panel.n_units, dtype=bool))

    @cached_property
    def allowed(self) -> Flags:
        """Receivers × columns of x: whether the panel allows that link."""
        return self.by_column(self.panel.allowed)

    @cached_property
    def follows(self) -> Flags:
        """Receivers × periods: whether a cell and the one before it both have a y."""
        return self.gaps.has_y & np.pad(self.gaps.has_y[:, :-1], ((0, 0), (1, 0)))

    @cached_property
    def past(self) -> Flags:
        """For each column of x, whether it is a lag of y."""
        return np.resize(np.array(self.panel.x_lags_of_y or [0]) > 0, self.own.shape[1])

    @cached_property
    def dynamic(self) -> bool:
        """Whether a unit's own past y is a regressor, which then accounts for all persistence."""
        return bool(self.panel.own_lags or (self.own & self.past).any())

    def by_column(self, values: np.ndarray) -> np.ndarray:
        """From the panel's units × units to receivers × columns of x."""
        return values[np.ix_(self.receivers, self.sources.repeat(self.panel.x.shape[2]))]

    def by_unit(self, values: Floats, missing: float = 0.0) -> Floats:
        """From receivers × periods to the layout of the panel's y."""
        result = np.full(self.panel.y.shape, missing)
        result[:, self.receivers] = np.where(self.gaps.has_y, values, missing).T
        return result

    def by_pair(self, values: Floats) -> Floats:
        """From receivers × columns to the layout of a `Network`."""
        _, n_units, n_covariates = self.panel.x.shape
        blocks = values.reshape(len(values), -1, len(self.sources), n_covariates).swapaxes(0, 1)
        result = np.zeros((len(blocks), n_units, n_units, n_covariates))
        result[:, self.receivers[:, None], self.sources] = blocks
        return result


def _standardised(panel: Panel, receivers: Ints, sources: Ints, settings: Settings) -> Design:
    """The centred and scaled series of these units, with each series' mean in its gaps."""
    given = panel.y[:, receivers], panel.x[:, sources], panel.z[:, receivers]
    y, x, z = map(filled, given)
    design = Design.of(replace(panel, y=y, x=x, z=z), settings, level=1.0)
    y_share, x_share = (np.isfinite(each).mean(axis=0).ravel() for each in given[:2])
    varies = design.x.any(axis=0)
    source_scale = np.where(varies, design.x.std(axis=0), 1.0) / np.where(varies, x_share, 1) ** 0.5
    design = replace(
        design,
        y=y - np.median(y, axis=0),
        x=centred(design.x) / source_scale,
        z=centred(design.z) * ~constant_columns(design.z),
        source_scale=source_scale,
    )
    return design.rescaled(_spread(design, y) / np.sqrt(y_share))


def _net_of(rows: Floats, x: Floats) -> Floats:
    return x - rows.T @ np.linalg.lstsq(rows.T, x)[0] if len(rows) else x


def _count_components(series: Floats, settings: Settings) -> int:
    return count_factors(whiten(series, autocorrelation_of(series)).T) * (settings.factors != 0)


def _spread(design: Design, raw: Floats) -> Floats:
    """Each outcome's standard deviation, net of time effects and of its own z."""
    regression = design.regression(())
    y, z = _clipped(regression.unexposed(design.y)), regression.unexposed(design.z)
    spread = y.std(axis=0)
    varies = spread > 1e-12 * np.abs(raw).max(axis=0)
    if z.shape[1]:
        own = solve_scaled(np.einsum("tai,tbi->iab", z, z), np.einsum("tai,ti->ia", z, y))
        spread = np.maximum((y - np.einsum("tai,ia->ti", z, own)).std(axis=0), 1e-3 * spread)
    return np.where(varies, spread, np.sqrt(np.mean(y**2)) or 1.0)


def _clipped(y: Floats) -> Floats:
    """y clipped and centred, so that a wild value, such as a code for a gap, sets no scale."""
    low, middle, high = np.quantile(y, [0.1, 0.5, 0.9], axis=0)
    reach = np.where(high > low, 10 * (high - low), np.inf)
    return centred(y.clip(middle - reach, middle + reach))
