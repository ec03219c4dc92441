"""Predictions of y for other periods or another path of x, with their intervals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import stdtrit

from spillbreak.answers.baseline import Baseline, regime_at
from spillbreak.answers.coefficients import Coefficients, systems
from spillbreak.answers.error_process import ErrorProcess, errors_along
from spillbreak.answers.intervals import TAIL, Answer, instability
from spillbreak.arrays import Flags, Floats, Ints
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.tables import labels_index
from spillbreak.estimator.core.threads import single_threaded
from spillbreak.panel.moments import spread
from spillbreak.panel.panel import Panel


@single_threaded
def forecasts(fit: Estimates, scenario: Panel) -> Answer:
    """Each receiver's y in each period of a panel that has the fit's units, terms and clock.

    A lag of y that the scenario lacks is the prediction for that period, so a forecast can run many
    periods ahead. Any other regressor that it lacks is taken at its usual level. Earlier errors are
    not carried forward, since under another path of x they would undo what that path does.
    """
    every, baseline, kept = list(systems(fit)), Baseline.of(fit), fit.panel.is_receiver
    regime = regime_at(fit, scenario.clock)
    walk = Walk(scenario, baseline, regime, np.random.default_rng(fit.settings.seed))
    with np.errstate(over="ignore", invalid="ignore"):  # An unstable path is named below.
        predicted = np.array([y[0] for y, _ in walk.paths([each.estimate for each in every])])
        reach = np.full(predicted.shape, np.nan)
        if len(every[0].draws):
            noises = [ErrorProcess.of(each, baseline) for each in every]
            for at, (y, error) in enumerate(walk.paths([each.draws for each in every], noises)):
                noise = noises[regime[at]]
                # The period's own error counts by its known variance, which is steadier than draws.
                extra = ((y - predicted[at]) ** 2 - error**2).mean(axis=0).clip(min=0)
                variance = extra + noise.spreads**2 * (1 + 1 / noise.counts)
                reach[at] = stdtrit(noise.counts - 1, 1 - TAIL) * np.sqrt(variance)
    unit, period = np.nonzero(np.broadcast_to(kept, predicted.shape).T)
    predicted, reach = predicted[period, unit], reach[period, unit]
    table = pd.DataFrame(
        {
            "unit": labels_index(fit.panel.units)[unit],
            "period": labels_index(scenario.periods)[period],
            "predicted": predicted,
            "low": predicted - reach,
            "high": predicted + reach,
        }
    )
    cautions = [
        text
        for at in np.unique(regime[walk.fed_back])
        if not every[at].is_stable
        for text in instability(every[at], at, "sound forecast beyond one period")
    ]
    return Answer(table, cautions)


@dataclass(frozen=True, eq=False)
class Walk:
    """The model run through a scenario, one period after another."""

    scenario: Panel
    baseline: Baseline
    regime: Ints
    rng: Generator

    @property
    def fed_back(self) -> Flags:
        """For each period, whether it lacks a lag of y."""
        panel, n_x = self.scenario, len(self.scenario.x_names)
        lacking = np.isnan(np.dstack([panel.x, panel.z])) & np.array(panel.lags_of_y, dtype=bool)
        lacking[..., :n_x] &= self.baseline.x.any(axis=0)
        lacking[..., n_x:] &= self.baseline.z.any(axis=0)
        return np.asarray(lacking.any(axis=(1, 2)))

    def paths(
        self, coefficients: Sequence[Coefficients], noises: Sequence[ErrorProcess] = ()
    ) -> Iterator[tuple[Floats, Floats]]:
        """Each period's y and its error, as draws × units. With no `noises`, the errors are 0."""
        panel, usual, n_x = self.scenario, self.baseline, len(self.scenario.x_names)
        shape = len(coefficients[0]), panel.n_units
        is_receiver = coefficients[0].panel.is_receiver
        spreads = spread(np.dstack([usual.x, usual.z]))
        errors = errors_along(noises, self.regime, shape, self.rng)
        recent: dict[int, Floats] = {}
        for at, (regime, now) in enumerate(zip(self.regime, panel.clock, strict=True)):
            centre = np.hstack([usual.of_x.at(regime, now), usual.of_z.at(regime, now)])
            values = np.tile(np.hstack([panel.x[at], panel.z[at]]), (shape[0], 1, 1))
            for column, lag in enumerate(panel.lags_of_y):
                if lag and now - lag in recent:
                    np.copyto(
                        values[..., column], recent[now - lag], where=np.isnan(values[..., column])
                    )
            values -= centre
            if (unknown := np.isnan(values)).any():
                guesses = self.rng.standard_normal(values.shape) * spreads if noises else 0
                np.copyto(values, guesses, where=unknown)
            explained = coefficients[regime].explained(*np.split(values[:, None], [n_x], axis=3))
            error = next(errors) if noises else np.zeros(shape)
            y = usual.of_y.at(regime, now) + explained[:, 0] + error
            recent[now] = np.where(is_receiver, y, np.nan)
            recent.pop(now - max(panel.lags_of_y), None)
            yield y, error


def periods_ahead(panel: Panel, count: int) -> Panel:
    """The scenario of the periods after a sample, from 1. All its terms must be lags of y."""
    clock = panel.clock[-1] + np.arange(1, count + 1)
    known = pd.DataFrame(panel.y, index=panel.clock)
    lagged = np.dstack([known.reindex(clock - lag) for lag in panel.lags_of_y])
    x, z = np.split(lagged, [len(panel.x_names)], axis=2)
    y, periods = np.full(x.shape[:2], np.nan), tuple(range(1, count + 1))
    return replace(panel, y=y, x=x, z=z, periods=periods, places=clock)
