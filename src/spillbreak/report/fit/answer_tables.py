"""The tables of what a fit implies: effects, responses, variance shares and forecasts."""

import numpy as np
import pandas as pd

from spillbreak.answers import effects as of_effects
from spillbreak.answers.forecasts import forecasts as predicted
from spillbreak.answers.forecasts import periods_ahead
from spillbreak.answers.responses import HORIZON, all_responses, largest_responses
from spillbreak.answers.variance_shares import VarianceShares, why_none
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.number_text import number
from spillbreak.report.fit.slots import Entry, Slot
from spillbreak.report.page.table import Table, heading
from spillbreak.report.words import Names, every_regime
from spillbreak.text import label

_TERMS = {"direct": "Direct", "indirect": "Indirect", "total": "Total", "long_run": "Long run"}
_MOST_SOURCES = 10
"""The most units for which the table of variance shares has a column each."""
_MOST_UNITS, _SHOWN_PAIRS = 30, 3
_MOST_NAMED = 4
_NO_INTERVALS = " This method gives no intervals."


def effects(slot: Slot) -> Entry:
    fit, names = slot.fit, slot.names
    frame, cautions = of_effects.effects(fit)
    note = (
        f"The receivers' mean response of {names.y} to a lasting rise of 1 in every source, over "
        f"all lags. The direct effect is that of a {names.unit}'s own rise, and the indirect one "
        "that of all others'."
    )
    note += " The long run adds the feedback through past outcomes." * any(fit.panel.lags_of_y)
    note += (
        " Faint links count too. The intervals allow for doubt about the links and any date, and "
        "for the response to what all sources share, which may be a spillover or a common shock."
        if fit.network.draws
        else _NO_INTERVALS
    )
    shown = shown_effects(fit, slot.renamed(frame))
    table = Table(slot.name, slot.title, frame, note, shown, {"p-value": "p"}, "Periods")
    return Entry(table, [*effect_sentences(fit, frame, names), *cautions])


def shown_effects(fit: Estimates, frame: pd.DataFrame) -> pd.DataFrame:
    """The rows of `effects` under readers' headings. A change comes after both its regimes."""
    periods, is_change = every_regime(fit), frame["term"].str.endswith(of_effects.CHANGE)
    ends = {
        at + 1: label(fit.panel.periods[each.position - 1])
        for at, each in enumerate(fit.dating.breaks)
    }
    titles = (
        frame["regime"]
        .map(periods)
        .where(~is_change, "Change after " + frame["regime"].map(ends).astype(str))
    )
    shown = frame.assign(
        regime=titles, term=frame["term"].str.removesuffix(of_effects.CHANGE).map(_TERMS)
    )
    shown = shown.iloc[np.lexsort([is_change, frame["regime"]])]
    dropped = ["covariate"] * (frame["covariate"].nunique() == 1)
    return (
        _without_intervals(fit, shown.drop(columns=dropped))
        .rename(columns=heading)
        .rename(columns={"Regime": "Periods"})
    )


def effect_sentences(fit: Estimates, frame: pd.DataFrame, names: Names) -> list[str]:
    """A sentence on the indirect effect of each variable, if there are few enough to list."""
    rows, periods = frame[frame["term"] == "indirect"], every_regime(fit)
    sentences, labels = [], names.of_columns(fit.panel)
    for name, each in rows.groupby("covariate", sort=False) if len(rows) <= _MOST_NAMED else ():
        sizes = [
            number(row.estimate)
            + f" (95% interval {number(row.low)} to {number(row.high)})"
            * bool(np.isfinite(row.low))
            + f" from {periods[row.regime]}" * (len(periods) > 1)
            for row in each.itertuples()
        ]
        of = f" of {labels.get(name, name)}" * (len(fit.panel.x_variables) > 1)
        sentences.append(
            f"The indirect effect{of}, which is a receiver's mean response to a rise of 1 in all "
            f"other sources, is {' and '.join(sizes)}."
        )
    return sentences


def responses(slot: Slot) -> Entry:
    fit = slot.fit
    frame, cautions = all_responses(fit)
    top = largest_responses(fit, frame, _SHOWN_PAIRS)
    first = min(term.lag for term in fit.panel.terms[: len(fit.panel.x_names)])
    top = slot.renamed(top[top["step"].isin([first, first + 1, first + 3, HORIZON])])
    top = top.sort_values("regime", kind="stable")
    shown = top.assign(
        regime=top["regime"].map(every_regime(fit)),
        **{end: top[end].map(label) for end in ("source", "receiver")},
    )
    shown = shown.drop(columns=["covariate"] * (len(fit.panel.x_variables) == 1))
    note = (
        "The largest responses between two units, at some steps. The CSV file has all pairs, and "
        f"all steps up to {HORIZON}."
    )
    shown = _without_intervals(fit, shown).rename(columns=heading)
    return Entry(
        Table(slot.name, slot.title, frame, " ".join([note, *cautions]), shown, group_by="Regime"),
        cautions,
    )


def spillover_index(slot: Slot) -> Entry:
    fit = slot.fit
    if reason := why_none(fit.panel):
        return _left_out(slot, ["regime", "index", "low", "high"], reason)
    found, periods = VarianceShares.of(fit, HORIZON), every_regime(fit)
    frame = found.index
    note = (
        f"The per cent of the variance of a receiver's forecast error, {HORIZON} periods ahead, "
        "that is due to shocks in other units, on average (Diebold and Yilmaz, 2012). Shocks that "
        "units share count too, so it is not zero where there is no link."
    )
    shown = _without_intervals(fit, frame.assign(regime=frame["regime"].map(periods))).rename(
        columns=heading
    )
    table = Table(
        slot.name, slot.title, frame, note, shown, dict.fromkeys(shown.columns[1:], ".1f")
    )
    return Entry(table, found.cautions)


def variance_shares(slot: Slot) -> Entry:
    """Diebold and Yilmaz's table. With many units it has only their margins."""
    fit = slot.fit
    if reason := why_none(fit.panel):
        return _left_out(slot, ["regime", "receiver", "source", "share", "low", "high"], reason)
    found, periods = VarianceShares.of(fit, HORIZON), every_regime(fit)
    units, parts = [label(unit) for unit in found.units], []
    sources = [("From", unit) for unit in units] * (len(units) <= _MOST_SOURCES)
    margins = [("In all", each) for each in ("From others", "To others", "Net")]
    for regime, rows in found.margins.groupby("regime"):
        values = np.hstack(
            [found.regimes[regime][0][:, : len(sources)], rows["share"].to_numpy().reshape(3, -1).T]
        )
        part = pd.DataFrame(values, columns=[*sources, *margins])
        part.insert(0, ("", "Receiver"), units)
        part.insert(0, ("", "Regime"), periods[regime])
        parts.append(part.iloc[np.sort(np.argsort(-values[:, -2], kind="stable")[:_MOST_UNITS])])
    note = (
        f"The per cent of the variance of the receiver's forecast error, {HORIZON} periods ahead, "
        "that is due to each source's shocks, by the generalised decomposition. Net is what a unit "
        "sends less what it receives. The CSV file has every pair"
        f"{', with its interval' * bool(fit.network.draws)}."
    ) + f" These are the {_MOST_UNITS} units that send most." * (len(units) > _MOST_UNITS)
    formats = dict.fromkeys([*sources, *margins], ".1f")
    shown, note = pd.concat(parts), " ".join([note, *found.cautions])
    return Entry(Table(slot.name, slot.title, found.pairs, note, shown, formats, ("", "Regime")))


def forecasts(slot: Slot) -> Entry:
    """The periods after the sample, where the model needs nothing but past y to reach them."""
    fit, panel = slot.fit, slot.fit.panel
    if why_none(panel) or not all(panel.lags_of_y):
        reason = "Forecasts of this model need a path of x or z. In Python, give one to `predict`."
        return _left_out(slot, ["unit", "step", "predicted", "low", "high"], reason)
    frame, cautions = predicted(fit, periods_ahead(panel, HORIZON))
    frame = frame.rename(columns={"period": "step"})
    first = frame[frame["step"] == 1].drop(columns="step").head(_MOST_UNITS)
    shown = _without_intervals(fit, first.assign(unit=first["unit"].map(label))).rename(
        columns=heading
    )
    note = (
        f"Of {slot.names.fitted_y(panel)}, in the {slot.names.period} after "
        f"{label(panel.periods[-1])}. The CSV file has all units, up to {HORIZON} periods ahead."
    )
    return Entry(Table(slot.name, slot.title, frame, " ".join([note, *cautions]), shown))


def _left_out(slot: Slot, columns: list[str], reason: str) -> Entry:
    """An exhibit that this model does not have. A study's files then give the reason."""
    table = Table(slot.name, slot.title, pd.DataFrame(columns=columns), empty=reason)
    return Entry(table, hidden=True)


def _without_intervals(fit: Estimates, frame: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that are empty because the method has no draws."""
    empty = ["std_error", "low", "high", "p_value"] * (fit.network.draws is None)
    return frame.drop(columns=empty, errors="ignore")
