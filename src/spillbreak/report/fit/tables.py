"""The tables of one method's fits. `fits` and `tag` are as in `fit_figures`."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from spillbreak.estimator.core import tables as frames
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import falls_in_density, spillover_regimes
from spillbreak.estimator.methods import method_of
from spillbreak.report.fit import link_tables
from spillbreak.report.fit.model_words import shown_tests
from spillbreak.report.fit.residuals import residuals_table
from spillbreak.report.page.table import Table, heading
from spillbreak.report.words import Names, same_model, span_in_words
from spillbreak.text import label

Fits = Mapping[str, Estimates]

_MODELS = {
    "main": "The fitted model",
    "stated": "The study's model",
    "both": "One break, in both effects",
    "two_groups": "Two groups",
}


def method_tables(fits: Fits, names: Names, tag: str) -> dict[str, Table]:
    tables = {
        "criterion": _criterion(fits["main"], tag),
        "regimes": _regimes(fits, tag),
        "strongest_links": link_tables.strongest_links_table(fits["main"], names, tag),
        "connectedness": link_tables.connectedness_table(fits["main"], names, tag),
        "residuals": residuals_table(fits["main"], names, tag),
    }
    method = method_of(fits["main"].settings)
    if method.link_probabilities:
        tables["changed_links"] = link_tables.changed_links_table(_discussed(fits), tag)
    if "link_prior" not in method.lacks:
        tables["link_prior"] = link_tables.link_prior_table(fits["main"], tag)
    if "channels" not in method.lacks:
        tables["channels"] = link_tables.channels_table(fits["main"], names, tag)
    if method.sequential:
        tables["break_tests"] = _break_tests(fits, tag)
    if fits["main"].panel.z_names:
        tables["private_effects"] = _private_effects(fits, names, tag)
    grouped = fits["main"] if fits["main"].n_groups > 1 else fits.get("two_groups")
    grouped = next((fit for fit in fits.values() if fit.given_groups), grouped)
    if grouped is not None:
        tables["groups"] = _groups(grouped, tag)
    return tables


def _distinct(fits: Fits) -> dict[str, Estimates]:
    found: dict[str, Estimates] = {}
    for key, title in _MODELS.items():
        if key in fits and not any(same_model(fits[key], each) for each in found.values()):
            found[title] = fits[key]
    return found


def _discussed(fits: Fits) -> dict[str, Estimates]:
    return _distinct({key: fits[key] for key in ("main", "stated") if key in fits})


def _by_model(name: str, title: str, frame: pd.DataFrame, note: str, formats: dict) -> Table:
    """A table with a subheading for each model, unless there is only one."""
    single = frame["model"].nunique() == 1
    shown = frame.drop(columns=["model"] * single).rename(columns=heading)
    formats = {heading(column): spec for column, spec in formats.items()}
    return Table(name, title, frame, note, shown, formats, None if single else "Model")


def _criterion(fit: Estimates, tag: str) -> Table:
    frame = frames.criterion_table(fit)
    frame["lowest"] = frame["criterion"] == frame.groupby("choice")["criterion"].transform("min")
    marks = frame[["lowest", "chosen"]].rename(columns={"chosen": "fitted"})
    shown = frame.drop(columns=["lowest", "chosen"]).assign(
        choice="Choosing the " + frame["choice"],
        note=[", ".join(marks.columns[row]) for row in marks.to_numpy()],
    )
    title = "Every candidate model and its criterion"
    shown = shown.rename(columns=heading)
    note = (
        "The p-value is that of the model's least supported break. For breaks, the criterion is "
        "the running sum of log(p / level)."
    ) * ("p_value" in frame)
    if fit.dating.known:
        note = note.replace("the running sum of ", "")
    formats = {"Criterion": ".4f", "p-value": "p"}
    return Table(f"criterion{tag}", title, frame, note, shown, formats, "Choice")


def _break_tests(fits: Fits, tag: str) -> Table:
    discussed = _discussed(fits)
    frame = pd.DataFrame(
        {"Model": model, **row}
        for model, fit in discussed.items()
        for row in shown_tests(fit).to_dict("records")
    )
    if frame.empty:
        frame = pd.DataFrame(columns=["Model", "Break", "Supported"])
    # A model that allows one part alone has no p-value for the other.
    frame = frame[sorted(frame, key=lambda name: name in ("Level", "Supported"))]
    shown = frame.drop(columns=["Model"] * (len(discussed) == 1))
    known = [fit.dating.known for fit in discussed.values()]
    searched = "for the search over dates, and " * (not all(known))
    note = (
        "Each break is tested with the others in place, and is supported if a p-value is under the "
        f"level. The p-values allow {searched}for testing both parts."
    ) + " A date that was given is tested at that date alone." * any(known)
    title, empty = "The test of each break", "No break was tested."
    return Table(f"break_tests{tag}", title, frame, note, shown, group_by="Model", empty=empty)


def _regimes(fits: Fits, tag: str) -> Table:
    rows = []
    for model, fit in _distinct(fits).items():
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
    if fits["main"].network.channels:
        note += " Faint effects, and what runs through any channels, are not counted."
    if not fits["main"].panel.pairs.all():
        note += " The shares are of the sources, the receivers and the pairs that they make."
    shares = dict.fromkeys(["fall_in_density", "units_that_send", "units_that_receive"], ".0%")
    title = "The network in each regime"
    return _by_model(f"regimes{tag}", title, pd.DataFrame(rows), note, shares | {"density": ".1%"})


def _private_effects(fits: Fits, names: Names, tag: str) -> Table:
    parts = []
    for model, fit in _distinct(fits).items():
        effects = fit.private_effects
        part = frames.private_effects_table(fit.panel, fit.dating.breaks, effects)
        spans = dict(zip(part["regime"].unique(), effects.spans, strict=True))
        part.insert(0, "model", model)
        part.insert(
            2, "periods", [span_in_words(fit.panel, spans[at]) for at in part.pop("regime")]
        )
        part["group"] = part["group"].map(label) if fit.n_groups > 1 else "all"
        parts.append(part)
    frame = pd.concat(parts, ignore_index=True)
    note = (
        f"The effect of {names.z_on_y(fits['main'].panel)} within a {names.unit}, with the "
        "spillovers controlled for."
    )
    named = frame.assign(term=names.z) if frame["term"].nunique() == 1 else frame
    table = _by_model(f"private_effects{tag}", "The private effect", named, note, {"p_value": "p"})
    return replace(table, frame=frame)


def _groups(fit: Estimates, tag: str) -> Table:
    frame = frames.groups_table(fit)
    if fit.grouping is not None:
        dating, effects = fit.grouping.dating, fit.grouping.unit_effects
        by_unit = frames.private_effects_table(fit.panel, dating.breaks, effects)
        frame = frame.join(by_unit.set_index("group")[["term", "regime", "estimate", "std_error"]])
    shown = pd.DataFrame(
        {
            "Group": label(group),
            "Units": units.nunique(),
            "Members": ", ".join(map(label, units.unique())),
        }
        for group, units in frame.groupby("group")["unit"]
    )
    return Table(f"groups{tag}", "The groups' members", frame, shown=shown)
