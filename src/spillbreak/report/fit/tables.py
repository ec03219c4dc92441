"""The tables of one method's fits: a function for each that `report/exhibits.py` declares."""

from dataclasses import replace

import numpy as np
import pandas as pd

from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import falls_in_density, has_links, spillover_regimes
from spillbreak.estimator.core.tables import private_effects_table
from spillbreak.report.fit import answer_tables, channel_words, frames, link_words, unseen
from spillbreak.report.fit.link_matrix import link_matrix as link_matrix
from spillbreak.report.fit.link_words import no_links
from spillbreak.report.fit.model_words import shown_tests
from spillbreak.report.fit.residuals import by_unit, residual_sentence
from spillbreak.report.fit.slots import Entry, Fits, Slot, grouped_fit
from spillbreak.report.page.table import Table, heading
from spillbreak.report.words import regime_labels, same_model, span_in_words
from spillbreak.text import label

_MODELS = {
    "main": "The fitted model",
    "stated": "The study's model",
    "both": "One break, in both effects",
    "two_groups": "Two groups",
}
_MOST_ROWS = 10
"""The most rows that a page shows of a long table, or of each regime or break in it."""
_LINK_FORMATS = {"Probability": ".2f", "q-value": "p"}

effects = answer_tables.effects
responses = answer_tables.responses
spillover_index = answer_tables.spillover_index
variance_shares = answer_tables.variance_shares
forecasts = answer_tables.forecasts


def break_tests(slot: Slot) -> Entry:
    discussed = _discussed(slot.fits)
    frame = pd.DataFrame(
        {"Model": model, **row}
        for model, fit in discussed.items()
        for row in shown_tests(fit).to_dict("records")
    )
    if frame.empty:
        frame = pd.DataFrame(columns=["Model", "Break", "Supported"])
    # Move the verdicts behind the p-values, of which a later model may have brought a new column.
    frame = frame[sorted(frame, key=lambda name: name in ("Level", "Supported"))]
    shown = frame.drop(columns=["Model"] * (len(discussed) == 1))
    known = [fit.dating.known for fit in discussed.values()]
    searched = "for the search over dates, and " * (not all(known))
    note = (
        "Each break is tested with the others in place, and is supported if a p-value is under the "
        f"level. The p-values allow {searched}for testing both parts."
    ) + " A date that was given is tested at that date alone." * any(known)
    empty = "No break was tested."
    table = Table(slot.name, slot.title, frame, note, shown, group_by="Model", empty=empty)
    return Entry(table, hidden=frame.empty)


def changed_links(slot: Slot) -> Entry:
    fits = _discussed(slot.fits)
    parts = [link_words.changed_links(fit).assign(model=model) for model, fit in fits.items()]
    frame = pd.concat([each for each in parts if len(each)] or parts, ignore_index=True)
    frame = frame[["model", *frame.columns[:-1]]]
    top = frame.groupby(["model", "break_date"], sort=False).head(_MOST_ROWS)
    headings = [
        f"{model}, after {label(date)}" if len(fits) > 1 else f"After {label(date)}"
        for model, date in zip(top["model"], top["break_date"], strict=True)
    ]
    shown = _readable(slot, top.drop(columns="model").assign(break_date=headings))
    note = (
        "The probability is that the link appeared, went or changed its size, if there is a break "
        f"at that date. Those over {link_words.CHANGED:g} are listed. An effect of 0 is no link."
    )
    if len(top) < len(frame):
        note += f" These are each break's {_MOST_ROWS} likeliest. The CSV file has the others."
    empty = "There is no break in the spillovers, so no link changed."
    if any(len(spillover_regimes(fit)) > 1 for fit in fits.values()):
        empty = f"No single link changed with a probability over {link_words.CHANGED:g}."
    lead, *of_stated = (
        link_words.change_sentences(slot.names.applied_to(each)) for each in fits.values()
    )
    for sentences in filter(None, of_stated):
        lead += ["What follows is of the study's model.", *sentences]
    table = Table(
        slot.name, slot.title, frame, note, shown, _LINK_FORMATS, "Break date", empty=empty
    )
    return Entry(table, lead, hidden=frame.empty)


def criterion(slot: Slot) -> Entry:
    frame = frames.criterion(slot.fit)
    frame["lowest"] = frame["criterion"] == frame.groupby("choice")["criterion"].transform("min")
    marks = frame[["lowest", "chosen"]].rename(columns={"chosen": "fitted"})
    shown = frame.drop(columns=["lowest", "chosen"]).assign(
        choice="Choosing the " + frame["choice"],
        note=[", ".join(marks.columns[row]) for row in marks.to_numpy()],
    )
    shown = shown.rename(columns=heading)
    note = (
        "The p-value is that of the model's least supported break. For breaks, the criterion is "
        "the running sum of log(p / level)."
    ) * ("p_value" in frame)
    if slot.fit.dating.known:
        note = note.replace("the running sum of ", "")
    formats = {"Criterion": ".4f", "p-value": "p"}
    return Entry(Table(slot.name, slot.title, frame, note, shown, formats, "Choice"))


def regimes(slot: Slot) -> Entry:
    rows = []
    for model, fit in _distinct(slot.fits).items():
        panel = fit.panel
        pairs = max(1, panel.pairs_between.sum())
        falls = [np.nan, *falls_in_density(fit)]
        for regime, fall in zip(spillover_regimes(fit), falls, strict=True):
            rows.append(
                {
                    "model": model,
                    "periods": regime.label,
                    "links": regime.n_links,
                    "density": regime.n_links / pairs,
                    "fall_in_density": fall,
                    "units_that_send": regime.linked[:, panel.is_source].any(axis=0).mean(),
                    "units_that_receive": regime.linked[panel.is_receiver].any(axis=1).mean(),
                    "own_effects": int(np.trace(regime.effect.any(axis=-1))),
                }
            )
    note = "A link joins two different units. Density is the share of ordered pairs with one."
    if slot.fit.network.channels:
        note += " Faint effects, and what runs through any channels, are not counted."
    if not slot.fit.panel.pairs.all():
        note += " The shares are of the sources, the receivers and the pairs that they make."
    shares = dict.fromkeys(["fall_in_density", "units_that_send", "units_that_receive"], ".0%")
    return Entry(_by_model(slot, pd.DataFrame(rows), note, shares | {"density": ".1%"}))


def strongest_links(slot: Slot) -> Entry:
    fit = slot.fit
    frame = link_words.strongest_links(fit, _MOST_ROWS)
    shown = _readable(slot, frame.assign(regime=frame["regime"].map(regime_labels(fit))))
    note = f"Ranked by the effect of one standard deviation of the source's {_x(slot)}. "
    if "q_value" in frame:
        note += (
            "An interval allows for the chance that there is no link. The q-value is the expected "
            "share of false links among those that are at least as likely. "
        )
    note += "links.csv has all."
    empty = no_links(fit)
    table = Table(slot.name, slot.title, frame, note, shown, _LINK_FORMATS, "Regime", empty=empty)
    missed = unseen.link_sentences(slot.named)
    return Entry(table, missed + link_words.uncertainty_sentences(fit))


def channels(slot: Slot) -> Entry:
    fit, names, x = slot.fit, slot.names, _x(slot)
    frame = channel_words.distinct_rows(fit)
    note = f"The term own is the mean effect of a {names.unit}'s own {x} on its {names.y}. "
    if fit.panel.channels:
        note += (
            f"A channel's term is the response to the partners' weighted mean of {x}, and the "
            "links are what is left beyond the channels. "
        )
    note += (
        "The term shared is the response to what all sources have in common. It cannot be told "
        "from a common shock, so it is no evidence of spillovers."
    )
    dropped = ["regime", *["covariate"] * (len(fit.panel.x_names) == 1)]
    shown = slot.renamed(frame).drop(columns=dropped).rename(columns=heading)
    table = Table(slot.name, slot.title, frame, note, shown, {"p-value": "p"}, "Periods")
    return Entry(table, channel_words.channel_sentences(slot.named), hidden=frame.empty)


def connectedness(slot: Slot) -> Entry:
    fit = slot.fit
    frame, labels = frames.connectedness(fit), regime_labels(fit)
    frame = frame[frame["regime"].isin(labels)]
    linked = frame.assign(total=frame["sent"] + frame["received"]).query("total > 0")
    top = linked.sort_values("total", ascending=False, kind="stable").groupby("regime")
    top = top.head(_MOST_ROWS).sort_values(["regime", "net"], ascending=[True, False])
    regime = ("", "Regime")
    columns = {regime: top["regime"].map(labels), ("", "Unit"): top["unit"].map(label)}
    for above, prefix in (("Links", "links_"), ("Standardised effects", "")):
        columns |= {(above, heading(way)): top[prefix + way] for way in ("sent", "received", "net")}
    note = (
        f"A standardised effect is the size of a link in standard deviations of the receiver's "
        f"{slot.names.y}, for one of the source's {_x(slot)}. Own effects are left out. Up "
        f"to {_MOST_ROWS} of the most connected are shown, and the CSV file has all."
    )
    formats = {column: ".2f" for column in columns if column[0] == "Standardised effects"}
    shown = pd.DataFrame(columns)
    table = Table(slot.name, slot.title, frame, note, shown, formats, regime, empty=no_links(fit))
    return Entry(table, link_words.connectedness_sentences(fit), hidden=not has_links(fit))


def private_effects(slot: Slot) -> Entry:
    parts, names = [], slot.names
    for model, fit in _distinct(slot.fits).items():
        part = frames.private_effects(fit)
        spans = dict(zip(part["regime"].unique(), fit.private_effects.spans, strict=True))
        part.insert(0, "model", model)
        part.insert(
            2, "periods", [span_in_words(fit.panel, spans[at]) for at in part.pop("regime")]
        )
        part["group"] = part["group"].map(label) if fit.n_groups > 1 else "all"
        parts.append(part)
    frame = pd.concat(parts, ignore_index=True)
    note = (
        f"The effect of {names.z_on_y(slot.fit.panel)} within a {names.unit}, with the "
        "spillovers controlled for."
    )
    named = slot.renamed(frame, "term")
    return Entry(replace(_by_model(slot, named, note, {"p_value": "p"}), frame=frame))


def groups(slot: Slot) -> Entry:
    """Who is in each group. The CSV file adds each unit's own private effect, if it has one."""
    fit = grouped_fit(slot.fits) or slot.fit
    frame = frames.groups(fit)
    if fit.grouping is not None:
        dating, effects = fit.grouping.dating, fit.grouping.unit_effects
        own = private_effects_table(fit.panel, dating.breaks, effects)
        frame = frame.join(own.set_index("group")[["term", "regime", "estimate", "std_error"]])
    shown = pd.DataFrame(
        {
            "Group": label(group),
            "Units": units.nunique(),
            "Members": ", ".join(map(label, units.unique())),
        }
        for group, units in frame.groupby("group")["unit"]
    )
    return Entry(Table(slot.name, slot.title, frame, shown=shown))


def residuals(slot: Slot) -> Entry:
    fit, names = slot.fit, slot.names
    frame = by_unit(fit)
    worst = frame.sort_values("r_squared", kind="stable").head(_MOST_ROWS)
    shown = worst.assign(unit=worst["unit"].map(label)).rename(columns=heading)
    shocks = ", common shocks" * (fit.network.errors is not None or fit.settings.time_effects)
    note = (
        f"R² is the share of the variance of {names.y} that links, private effects{shocks} and "
        f"intercepts account for within the sample. The autocorrelation is at one {names.period}."
    )
    if len(worst) < len(frame):
        note += f" These are the {_MOST_ROWS} worst fits, and the CSV file has all."
    formats = dict.fromkeys(["R²", "Autocorrelation"], ".2f")
    table = Table(slot.name, slot.title, frame, note, shown, formats)
    return Entry(table, [residual_sentence(fit, names.y)])


def link_prior(slot: Slot) -> Entry:
    frame = frames.link_prior(slot.fit)
    note = (
        "A weight is what one unit of the covariate adds to the log odds of a link. It is learnt "
        "together with the links, so its interval allows for the doubt about which ones exist."
    )
    if link_words.has_too_few_links(slot.fit):
        note += " With so few links, these figures are little more than the weights' prior."
    shown = frame.rename(columns={"estimate": "weight"}).rename(columns=heading)
    empty = "The fit has no link prior with pair covariates, so it learns no weights."
    table = Table(slot.name, slot.title, frame, note, shown, empty=empty)
    return Entry(table, link_words.prior_sentences(slot.fit), hidden=frame.empty)


def _distinct(fits: Fits) -> dict[str, Estimates]:
    """The fits by their titles, without any whose model is that of an earlier one."""
    found: dict[str, Estimates] = {}
    for key, title in _MODELS.items():
        if key in fits and not any(same_model(fits[key], each) for each in found.values()):
            found[title] = fits[key]
    return found


def _discussed(fits: Fits) -> dict[str, Estimates]:
    """The main fit, and that of the study's model if it is another, by their titles."""
    return _distinct({key: fits[key] for key in ("main", "stated") if key in fits})


def _by_model(slot: Slot, frame: pd.DataFrame, note: str, formats: dict) -> Table:
    """A table with a subheading for each model, unless there is only one."""
    single = frame["model"].nunique() == 1
    shown = frame.drop(columns=["model"] * single).rename(columns=heading)
    formats = {heading(column): spec for column, spec in formats.items()}
    return Table(slot.name, slot.title, frame, note, shown, formats, None if single else "Model")


def _x(slot: Slot) -> str:
    """What a note calls x: its name, or "covariate" if there are several."""
    return slot.names.x if len(slot.fit.panel.x_names) == 1 else "covariate"


def _readable(slot: Slot, links: pd.DataFrame) -> pd.DataFrame:
    """Links under readers' headings. Units become text, so one named 1.5 is not set as a number."""
    named = slot.renamed(links).assign(
        **{end: links[end].map(label) for end in ("source", "receiver")}
    )
    return named.drop(columns=["covariate"] * (len(slot.fit.panel.x_names) == 1)).rename(
        columns=heading
    )
