"""What `fit` returns."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Mapping, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from spillbreak.answers.effects import effects
from spillbreak.answers.forecasts import forecasts
from spillbreak.answers.responses import HORIZON, responses
from spillbreak.answers.variance_shares import VarianceShares
from spillbreak.checks.registry import CHECKS, Subject
from spillbreak.errors import InputError, SpillbreakWarning
from spillbreak.estimator.core import network_tables, tables
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.residuals import residuals_table
from spillbreak.estimator.core.values import Kind
from spillbreak.estimator.methods import METHODS
from spillbreak.progress import progress_bar
from spillbreak.reading.variables.frame import PreparedPanel
from spillbreak.reading.variables.scenario import scenario_of
from spillbreak.report.labels import Labels
from spillbreak.report.words import Names, every_regime
from spillbreak.result.files import save_result
from spillbreak.result.summary import Summary, summarise
from spillbreak.text import counted, label, listing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from networkx import DiGraph

    from spillbreak.checks.break_test import BreakTest
    from spillbreak.checks.common_shocks import CommonShocks
    from spillbreak.checks.held_out import HeldOutFit
    from spillbreak.checks.placebo import Placebo
    from spillbreak.checks.power import Power
    from spillbreak.checks.readings import Readings


class Result:
    """A fitted model, with the user's own labels for units and periods.

    Regimes, breaks and estimated groups are counted from 0. With several x, a method that shows
    one network takes its name as `covariate`, and shows the first if that is left out.

    Here unit 0 affects unit 1, and nothing changes:

    >>> import numpy as np, pandas as pd, spillbreak as sb
    >>> x, noise = np.random.default_rng(0).normal(size=(2, 40, 3))
    >>> y = x[:, [0]] * [0, 2, 0] + 0.1 * noise
    >>> period, unit = np.indices(x.shape).reshape(2, -1)
    >>> frame = pd.DataFrame({"i": unit, "t": period, "y": y.ravel(), "x": x.ravel()})
    >>> result = sb.fit(frame, "i", "t", "y", "x")
    >>> result
    <Result: 3 units, 40 periods, no break>
    >>> result.network(0).round(1)  # doctest: +NORMALIZE_WHITESPACE
    source      0    1    2
    receiver
    0         0.0  0.0  0.0
    1         2.0  0.0  0.0
    2         0.0  0.0  0.0
    >>> from matplotlib.figure import Figure
    >>> result.plot_heatmap(ax=Figure().add_subplot()).get_title()
    '0 to 39'
    """

    def __init__(
        self,
        estimates: Estimates,
        *,
        options: Mapping[str, Any] | None = None,
        notes: Sequence[str] = (),
        cautions: Sequence[str] = (),
        progress: bool = True,
        prepared: PreparedPanel | None = None,
        labels: Labels | None = None,
    ) -> None:
        self.estimates = estimates
        self.options = dict(options or {})
        """The breaks and groups asked for, which a check's refits repeat."""
        self.notes = tuple(notes)
        """Sentences on what was done to the data before the fit."""
        self.cautions = tuple(cautions)
        """Reasons to treat this fit with care."""
        self.names = Names.of(estimates, **(labels or Labels()).model_dump())
        """What the summary, the plots and a report call the variables."""
        self._progress, self._prepared = progress, prepared

    @property
    def break_dates(self) -> list[Hashable]:
        """For each break, the last period of the old regime."""
        return tables.break_dates(self.estimates.panel, self.estimates.dating.breaks)

    @property
    def break_in(self) -> list[Kind]:
        """For each break, what changes: "spillover", "private" or "both"."""
        return [each.kind for each in self.estimates.dating.breaks]

    @property
    def links(self) -> pd.DataFrame:
        """Every pair: `regime`, `receiver`, `source`, `covariate`, `effect` (0 for no link).

        The method "pooled" adds each link's `probability`, `std_error`, 95% interval (`low`,
        `high`) and `q_value`, the expected false share among the links at least this likely.
        A link is then one that stands out from the `channels`. `mean` is the posterior mean with
        nothing set to zero, and `score` a signed z statistic that ranks all pairs.
        """
        return tables.links_table(self.estimates)

    @property
    def channels(self) -> pd.DataFrame:
        """The effects that all receivers share, for each `regime`, `covariate` and `term`.

        The term "own" is the mean effect of a unit's own x, and a channel's is the response to the
        partners' weighted mean of x. "shared" is the response to what all sources have in common,
        which cannot be told from a common shock. Each has `estimate`, `std_error`, `low` and `high`
        at 95%, and `p_value`. The table is empty for the method "published".
        """
        return network_tables.channels_table(self.estimates)

    @property
    def effects(self) -> pd.DataFrame:
        """The receivers' mean response to a lasting rise of 1 in every source's x.

        For each `regime` and `covariate`, with its lags summed, the terms are "direct" (through a
        unit's own x), "indirect" (through the others') and "total". With lags of y, "long_run" is
        the total once it has fed back. After a break, "total_change" and the like are the changes
        since the regime before. The other columns are those of `channels`.
        """
        return _warning_of(*effects(self.estimates))

    @property
    def converged(self) -> bool:
        """Whether the sampler's chains agree or, for "published", its solver finished."""
        return self.estimates.converged

    @property
    def changes(self) -> pd.DataFrame:
        """Every pair at each `break_date`: its effect `before` and `after`.

        The method "pooled" adds the `probability` that the link appeared, went or changed its size.
        """
        table = network_tables.changes_table(self.estimates)
        if "probability" not in table:
            able = listing(repr(name) for name, each in METHODS.items() if each.link_probabilities)
            warnings.warn(
                f"The method {self.estimates.settings.method!r} gives no probability that a link "
                "changed, so a difference between `before` and `after` may be chance. "
                f"The method {able} gives one.",
                SpillbreakWarning,
                stacklevel=2,
            )
        return table

    @property
    def connectedness(self) -> pd.DataFrame:
        """For each `regime` and `unit`, what it has `sent` to others and `received`, and the `net`.

        These sum |effect| × sd(source's x) / sd(receiver's y). `links_sent`, `links_received` and
        `links_net` count the links instead.
        """
        return network_tables.connectedness_table(self.estimates)

    @property
    def residuals(self) -> pd.DataFrame:
        """For each receiver (`unit`) and `period`: `fitted`, `residual` and the fit's `weight`."""
        return residuals_table(self.estimates)

    @property
    def link_prior(self) -> pd.DataFrame:
        """What one unit of each pair covariate (`term`) adds to the log odds of a link.

        It has `estimate`, `std_error`, and `low`, `high` at 95%. Empty without such covariates.
        """
        return network_tables.link_prior_table(self.estimates)

    @property
    def private_effects(self) -> pd.DataFrame:
        """`term`, `regime`, `group`, `estimate`, `std_error`, `p_value`, and `low`, `high` at 95%.

        An effect that lasts through several regimes has one row, under the first of them.
        """
        found = self.estimates
        return tables.private_effects_table(found.panel, found.dating.breaks, found.private_effects)

    @property
    def criterion(self) -> pd.DataFrame:
        """Every candidate model with its `criterion`, of which lower is better.

        A method that tests its breaks adds the `p_value` of each model's least supported one.
        """
        return tables.criterion_table(self.estimates)

    @property
    def groups(self) -> pd.DataFrame:
        """Each receiver (`unit`) with its `group`."""
        return tables.groups_table(self.estimates)

    def network(self, regime: int = 0, covariate: str | None = None) -> pd.DataFrame:
        """One regime's effects, with receivers in rows and sources in columns."""
        panel = self.estimates.panel
        everyone = pd.DataFrame(
            self.estimates.network.effect[self._regime(regime), :, :, self._covariate(covariate)],
            index=tables.labels_index(panel.units, "receiver"),
            columns=tables.labels_index(panel.units, "source"),
            copy=True,
        )
        return everyone.loc[panel.is_receiver, panel.is_source]

    def responses(self, horizon: int = HORIZON, covariate: str | None = None) -> pd.DataFrame:
        """The path of each `receiver` after one `source`'s x rises by 1, at step 0 alone.

        Each `regime` and `step`, from 0 to `horizon`, has the `response` and its 95% interval
        (`low`, `high`). In a Granger network the rise is a shock to the source's y. An unstable
        regime gives a warning, and NaN.
        """
        return _warning_of(*responses(self.estimates, horizon, self._variable(covariate)))

    def variance_shares(self, horizon: int = HORIZON) -> pd.DataFrame:
        """Diebold and Yilmaz's generalised decomposition, for a Granger network.

        In each `regime`, `share` is the per cent of a `receiver`'s forecast error variance that is
        due to shocks in a `source`, with its 95% interval (`low`, `high`).
        """
        found = VarianceShares.of(self.estimates, horizon)
        return _warning_of(found.pairs, found.cautions)

    def spillover_index(self, horizon: int = HORIZON) -> pd.DataFrame:
        """For each `regime`, the receivers' mean share of variance that is due to other units: the
        `index` in per cent, with `low` and `high`. See `variance_shares`."""
        found = VarianceShares.of(self.estimates, horizon)
        return _warning_of(found.index, found.cautions)

    def predict(self, frame: Any) -> pd.DataFrame:
        """Forecasts, or what-ifs on another path of x: for each receiver (`unit`) and `period`, the
        `predicted` y and the 95% interval for its outcome (`low`, `high`).

        The frame is like the one that was fitted, and gets the same logs, differences and lags. So
        y is predicted as it was fitted, say as a log change. To look ahead, add rows with an empty
        y: where a lag of y is missing, its own prediction stands in. Periods after the sample use
        the last regime.
        """
        if self._prepared is None:
            raise InputError("Only a result that `fit` has returned knows how to read a frame.")
        scenario, of_frame = scenario_of(frame, self._prepared)
        table, cautions = forecasts(self.estimates, scenario)
        return _warning_of(table, [*of_frame, *cautions])

    def to_networkx(self, regime: int = 0, covariate: str | None = None) -> DiGraph:
        """One regime's links as a directed graph, from source to receiver.

        An edge has the numbers of its row in `links`, and the effect again as `weight`. Every unit
        is a node, with its `own_effect` if it is both a source and a receiver.
        """
        from spillbreak.result.graph import directed_graph

        panel, links = self.estimates.panel, self.links
        name = panel.x_names[self._covariate(covariate)]
        wanted = (links["regime"] == self._regime(regime)) & (links["covariate"] == name)
        return directed_graph(panel.units, links[wanted])

    def summary(self) -> Summary:
        """The fit at a glance: text when printed, and tables in a notebook."""
        return summarise(self.estimates, self.notes, self.cautions, self.names)

    def save(self, folder: str | Path, *, overwrite: bool = False) -> None:
        """Write summary.json and the tables as CSV files in `folder`.

        They replace those of an earlier result, and other files only with `overwrite`.
        """
        save_result(self.estimates, self.notes, self.cautions, Path(folder), overwrite)

    def break_test(self, draws: int = CHECKS["break_test"].default) -> BreakTest:
        """Test that there is no break, by the method's own resampling test. See its `p_value`."""
        return self._check("break_test", draws=draws)

    def date_interval(self, level: float = 0.95, which: int = 0) -> list[Hashable]:
        """The periods that may be the date of break `which`. Empty if there is no break."""
        from spillbreak.checks.date_interval import date_interval

        if not (isinstance(level, Real) and 0 < level < 1):
            raise InputError(f"The level {level!r} cannot be used. Give a share, such as 0.95.")
        if not self.break_dates:
            return []
        positions = date_interval(self.estimates, level, self._break(which))
        return [self.estimates.panel.periods[position - 1] for position in positions]

    def placebo(self, draws: int = CHECKS["placebo"].default) -> Placebo:
        """Compare the links found with those found when x is rotated in time."""
        return self._check("placebo", draws=draws)

    def common_shocks(self, periods: int = CHECKS["common_shocks"].default) -> CommonShocks:
        """Refit without each period, and net of the outcomes' common factor."""
        return self._check("common_shocks", periods=periods)

    def held_out_fit(self, folds: int = CHECKS["held_out"].default) -> HeldOutFit:
        """Ask whether the network predicts held-out periods better than simpler models do."""
        return self._check("held_out", folds=folds)

    def readings(self, combinations: int = CHECKS["readings"].default) -> Readings:
        """Refit with each setting changed alone, and with a sample of `combinations` of changes."""
        return self._check("readings", combinations=combinations)

    def power(self, draws: int = CHECKS["power"].default, truth: Result | None = None) -> Power:
        """Plant this network and break in the panel's own noise, and refit: how often does each
        finding come back, and how often with no network? See its `table`.

        `truth` is another result of the same sample, whose network is planted in place of this one.
        """
        if not isinstance(truth, Result | None):
            raise InputError(f"truth must be a result of `fit`, not a {type(truth).__name__}.")
        return self._check("power", truth.estimates if truth else None, draws=draws)

    def plot_heatmap(
        self,
        regime: int = 0,
        covariate: str | None = None,
        *,
        probability: bool = False,
        limit: float | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw one regime's effects, or its link probabilities.

        The scale runs from −`limit` to `limit`. By default all regimes share it.
        """
        from spillbreak.plots.figures import draw_heatmap

        at = self._regime(regime), self._covariate(covariate)
        return draw_heatmap(self._named, *at, probability=probability, limit=limit, ax=ax)

    def plot_network(
        self, regime: int = 0, covariate: str | None = None, *, ax: Axes | None = None
    ) -> Axes:
        """Draw one regime's links as arrows from source to receiver."""
        from spillbreak.plots.figures import draw_graph

        return draw_graph(self._named, self._regime(regime), self._covariate(covariate), ax=ax)

    def plot_response(
        self,
        source: Hashable,
        receiver: Hashable,
        horizon: int = HORIZON,
        covariate: str | None = None,
        *,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw one pair's `responses` with their 95% bands, in each regime."""
        from spillbreak.plots.answers import draw_response

        table, cautions = responses(self.estimates, horizon, self._variable(covariate))
        for role, unit in (("source", source), ("receiver", receiver)):
            known = {label(each): each for each in table[role].unique()}
            if label(unit) not in known:
                raise InputError(f"There is no {role} {unit!r}. The fit has {listing(known)}.")
            table = table[table[role].isin([known[label(unit)]])]
        return draw_response(_warning_of(table, cautions), every_regime(self.estimates), ax=ax)

    def plot_sent_received(self, regime: int = 0, *, ax: Axes | None = None) -> Axes:
        """Draw what each unit sends and receives in one regime: its `variance_shares` in a Granger
        network, and its `connectedness` in any other."""
        from spillbreak.plots.answers import draw_flows, flows

        fit, regime = self.estimates, self._regime(regime)
        return draw_flows(fit, flows(fit), regime, every_regime(fit)[regime], ax=ax)

    def plot_objective(self, which: int = 0, *, ax: Axes | None = None) -> Axes:
        """Draw the objective over the candidate dates of break `which`."""
        from spillbreak.plots.curves import objective

        if self.estimates.dating.known:
            raise InputError(
                "The break dates were given, so no search has an objective to draw. Fit without "
                "`break_dates` to see which dates the data favour."
            )
        which = self._break(which) if self.break_dates else 0
        return objective(self.estimates.traced_dating(), self.estimates.panel.periods, which, ax=ax)

    def plot_criterion(self, by: str = "breaks", *, ax: Axes | None = None) -> Axes:
        """Draw the criterion by the number of "breaks" or of "groups"."""
        from spillbreak.plots.curves import criterion_by_groups
        from spillbreak.plots.figures import draw_criterion

        found = self.estimates
        if by == "groups":
            return criterion_by_groups(found.grouping, ax=ax)
        if by != "breaks":
            raise InputError(f"The criterion is drawn by 'breaks' or by 'groups', not by {by!r}.")
        return draw_criterion(found, ax=ax)

    def __repr__(self) -> str:
        panel = self.estimates.panel
        dates = f"break after {listing(self.break_dates)}" if self.break_dates else "no break"
        known, units = "known " * self.estimates.dating.known, f"{panel.n_units} units"
        if not panel.pairs.all():
            sources, receivers = int(panel.is_source.sum()), int(panel.is_receiver.sum())
            units = f"{counted(sources, 'source')}, {counted(receivers, 'receiver')}"
        return f"<Result: {units}, {panel.n_periods} periods, {known}{dates}>"

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    def _check(self, name: str, truth: Estimates | None = None, **size: int) -> Any:
        """Run a check. Its size comes under the name of the user's argument."""
        check, ((argument, number),) = CHECKS[name], size.items()
        if not isinstance(number, Integral) or number < check.least:
            raise InputError(
                f"{argument} must be a whole number of at least {check.least}, not {number!r}."
            )
        with progress_bar(check.task, self._progress) as report:
            subject = Subject(self.estimates, Model(**self.options), report, truth=truth)
            return check.run(subject, int(number))

    @property
    def _named(self) -> Estimates:
        return self.names.applied_to(self.estimates)

    def _regime(self, regime: int) -> int:
        return _among("regime", regime, len(self.break_dates) + 1)

    def _break(self, which: int) -> int:
        return _among("break", which, len(self.break_dates))

    def _covariate(self, name: str | None) -> int:
        names = self.estimates.panel.x_names
        if name is not None and label(name) not in names:
            raise InputError(f"There is no covariate {name!r}. The fit has {listing(names)}.")
        return 0 if name is None else names.index(label(name))

    def _variable(self, name: str | None) -> str:
        """The variable of this name, or the one that this covariate is a lag of."""
        panel = self.estimates.panel
        if name is not None and label(name) in panel.x_variables:
            return label(name)
        return panel.terms[self._covariate(name)].variable


def _warning_of(table: pd.DataFrame, cautions: Sequence[str]) -> pd.DataFrame:
    for caution in cautions:
        warnings.warn(caution, SpillbreakWarning, stacklevel=3)
    return table


def _among(noun: str, number: Any, count: int) -> int:
    if not isinstance(number, Integral) or not -count <= int(number) < count:
        raise InputError(
            f"There is no {noun} {number!r}. The fit has {counted(count, noun)}, counted from 0."
        )
    return int(number) % count
