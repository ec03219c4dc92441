"""The tables of a fit's links, and what follows from them. `tag` ends the files' names."""

from collections.abc import Mapping

import pandas as pd

from spillbreak.estimator.core import network_tables
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.report.fit import channel_words, link_words
from spillbreak.report.page.table import Table, heading
from spillbreak.report.words import Names
from spillbreak.text import label

_MOST_ROWS = 10
"""Of one regime or break."""
_FORMATS = {"Probability": ".2f", "q-value": "p"}


def strongest_links_table(fit: Estimates, names: Names, tag: str) -> Table:
    frame = link_words.strongest_links(fit, _MOST_ROWS)
    shown = _readable(fit, frame.assign(regime=frame["regime"].map(_regime_labels(fit))))
    note = f"Ranked by the effect of one standard deviation of the source's {_x(fit, names)}. "
    if "q_value" in frame:
        note += (
            "An interval allows for the chance that there is no link. The q-value is the expected "
            "share of false links among those that are at least as likely. "
        )
    title = "The strongest links"
    note += "links.csv has all."
    name = f"strongest_links{tag}"
    return Table(name, title, frame, note, shown, _FORMATS, "Regime", empty=no_links(fit))


def changed_links_table(fits: Mapping[str, Estimates], tag: str) -> Table:
    """`fits` are by the title of their model."""
    parts = [link_words.changed_links(fit).assign(model=model) for model, fit in fits.items()]
    frame = pd.concat([each for each in parts if len(each)] or parts, ignore_index=True)
    frame = frame[["model", *frame.columns[:-1]]]
    top = frame.groupby(["model", "break_date"], sort=False).head(_MOST_ROWS)
    headings = [
        f"{model}, after {label(date)}" if len(fits) > 1 else f"After {label(date)}"
        for model, date in zip(top["model"], top["break_date"], strict=True)
    ]
    shown = top.drop(columns="model").assign(break_date=headings)
    note = (
        "The probability is that the link appeared, went or changed its size, if there is a break "
        f"at that date. Those over {link_words.CHANGED:g} are listed. An effect of 0 is no link."
    )
    if len(top) < len(frame):
        note += f" These are each break's {_MOST_ROWS} likeliest. The CSV file has the others."
    shown, title = _readable(next(iter(fits.values())), shown), "The links that changed"
    empty = "There is no break in the spillovers, so no link changed."
    if any(len(spillover_regimes(fit)) > 1 for fit in fits.values()):
        empty = f"No single link changed with a probability over {link_words.CHANGED:g}."
    name = f"changed_links{tag}"
    return Table(name, title, frame, note, shown, _FORMATS, "Break date", empty=empty)


def connectedness_table(fit: Estimates, names: Names, tag: str) -> Table:
    frame, labels = network_tables.connectedness_table(fit), _regime_labels(fit)
    frame = frame[frame["regime"].isin(labels)]
    linked = frame.assign(total=frame["sent"] + frame["received"]).query("total > 0")
    top = linked.sort_values("total", ascending=False, kind="stable").groupby("regime")
    top = top.head(_MOST_ROWS).sort_values(["regime", "net"], ascending=[True, False])
    columns = {("", "Regime"): top["regime"].map(labels), ("", "Unit"): top["unit"].map(label)}
    for above, prefix in (("Links", "links_"), ("Standardised effects", "")):
        columns |= {(above, heading(way)): top[prefix + way] for way in ("sent", "received", "net")}
    note = (
        f"A standardised effect is the size of a link in standard deviations of the receiver's "
        f"{names.y}, for one of the source's {_x(fit, names)}. Own effects are left out. Up "
        f"to {_MOST_ROWS} of the most connected are shown, and the CSV file has all."
    )
    formats = {column: ".2f" for column in columns if column[0] == "Standardised effects"}
    title = "Who sends and who receives"
    name, shown = f"connectedness{tag}", pd.DataFrame(columns)
    return Table(name, title, frame, note, shown, formats, ("", "Regime"), empty=no_links(fit))


def channels_table(fit: Estimates, names: Names, tag: str) -> Table:
    frame = channel_words.distinct_rows(fit)
    hidden = ["regime", *["covariate"] * (len(fit.panel.x_names) == 1)]
    x = _x(fit, names)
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
    shown, title = frame.drop(columns=hidden).rename(columns=heading), channel_words.TITLE
    return Table(f"channels{tag}", title, frame, note, shown, {"p-value": "p"}, "Periods")


def link_prior_table(fit: Estimates, tag: str) -> Table:
    frame = network_tables.link_prior_table(fit)
    note = (
        "A weight is what one unit of the covariate adds to the log odds of a link. It is learnt "
        "together with the links, so its interval allows for the doubt about which ones exist."
    )
    if link_words.has_too_few_links(fit):
        note += " With so few links, these figures are little more than the weights' prior."
    shown = frame.rename(columns={"estimate": "weight"}).rename(columns=heading)
    empty = "The fit has no link prior with pair covariates, so it learns no weights."
    return Table(f"link_prior{tag}", "What makes a link likelier", frame, note, shown, empty=empty)


def no_links(fit: Estimates) -> str:
    return f"The fit finds no link between any two units{channel_words.beyond_channels(fit)}."


def _x(fit: Estimates, names: Names) -> str:
    return names.x if len(fit.panel.x_names) == 1 else "covariate"


def _regime_labels(fit: Estimates) -> dict[int, str]:
    return {regime.number: regime.label for regime in spillover_regimes(fit)}


def _readable(fit: Estimates, links: pd.DataFrame) -> pd.DataFrame:
    """A unit named 1.5 or 2009 is a name, and must not be set as a number."""
    named = links.assign(**{end: links[end].map(label) for end in ("source", "receiver")})
    return named.drop(columns=["covariate"] * (len(fit.panel.x_names) == 1)).rename(columns=heading)
