"""A fit at a glance, as text and as HTML."""

from collections.abc import Sequence
from typing import Any, Self

import pandas as pd

from spillbreak.answers.effects import effects
from spillbreak.checks.date_interval import LEVEL, date_interval
from spillbreak.estimator.core import tables
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.number_text import number
from spillbreak.report.fit import channel_words, frames, link_words, model_words, unseen
from spillbreak.report.fit.answer_tables import effect_sentences
from spillbreak.report.fit.residuals import residual_sentence
from spillbreak.report.page.table import Table
from spillbreak.report.words import Names, runs_in_words, span_in_words
from spillbreak.text import counted, label, listing, notebook_html

_CHANGED = {
    "spillover": "the spillovers",
    "private": "the private effect",
    "both": "the spillovers and the private effect",
}
_STRONGEST = 5
_TEXT_COLUMNS = {"Break", "Periods", "Term", "Source", "Receiver", "Covariate", "Members"}
"""The columns that are set flush left. All others are flush right."""


class Summary(str):
    """Text that shows without quotes at a prompt, and as tables in a notebook."""

    _html: str

    def __new__(cls, text: str, html: str = "") -> Self:
        summary = super().__new__(cls, text)
        summary._html = html
        return summary

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self._html


def summarise(
    fit: Estimates,
    notes: Sequence[str] = (),
    cautions: Sequence[str] = (),
    names: Names | None = None,
) -> Summary:
    """The model, its breaks, shocks and outliers, the tables of its estimates, and the warnings."""
    names = names or Names.of(fit)
    estimates, (totals, unstable) = names.applied_to(fit), effects(fit)
    panel, title = estimates.panel, f"Spillovers of {names.x_on_y(fit.panel)}"
    lines = [
        f"{counted(panel.n_units, 'unit')}, {counted(panel.n_periods, 'period')} "
        f"({span_in_words(panel, slice(0, panel.n_periods))}), method {estimates.settings.method}",
        *notes,
        *model_words.panel_sentences(panel),
        *(_break_line(estimates, which) for which in range(len(estimates.dating.breaks))),
    ]
    if not estimates.dating.breaks:
        lines.append(f"No break, {unseen.break_clause(estimates)}")
    if beyond := channel_words.beyond_channels(estimates):
        lines.append(f"The links are what is left{beyond}.")
    lines += [
        *model_words.known_date_sentences(estimates),
        *link_words.change_sentences(estimates),
        *model_words.receiver_sentences(estimates),
        *channel_words.channel_sentences(estimates),
        *effect_sentences(fit, totals, names),
        *unstable,
        *unseen.link_sentences(estimates),
        *link_words.uncertainty_sentences(estimates),
        *link_words.connectedness_sentences(estimates),
        *link_words.prior_sentences(estimates),
        *model_words.season_sentences(estimates),
        *model_words.factor_sentences(estimates, label(panel.y_name)),
        *model_words.weight_sentences(estimates),
        residual_sentence(estimates, label(panel.y_name)),
    ]
    sections = {
        "Tests of the breaks": model_words.shown_tests(estimates),
        "Regimes": _regimes(estimates),
        channel_words.TITLE: _channels(estimates),
        "Private effects": _private_effects(estimates),
        "Groups": _groups(estimates),
        "Weights of the link prior, in log odds": _prior_weights(estimates),
        "Strongest links between units": _strongest_links(estimates),
    }
    text = [title, "=" * len(title), *lines]
    paragraph = "<br>".join(map(notebook_html, lines))
    html = [f"<p><strong>{notebook_html(title)}</strong><br>{paragraph}</p>"]
    for heading, frame in sections.items():
        if not frame.empty:
            table, right = Table("summary", heading, frame), set(frame) - _TEXT_COLUMNS
            text += ["", heading, table.text(right)]
            html.append(table.html(right))
    if cautions:
        text += ["", "Warnings", *(f"- {each}" for each in cautions)]
        items = "".join(f"<li>{notebook_html(each)}</li>" for each in cautions)
        html.append(f"<p><strong>Warnings</strong></p><ul>{items}</ul>")
    # The two classes keep a notebook's MathJax away from a $ in a name.
    page = f'<div class="tex2jax_ignore mathjax_ignore">{"".join(html)}</div>'
    return Summary("\n".join(text), page)


def _break_line(estimates: Estimates, which: int) -> str:
    """A line on one break, with its date's interval if the fit has that without further work."""
    periods, dating = estimates.panel.periods, estimates.dating
    found = dating.breaks[which]
    line = f"Break after {label(periods[found.position - 1])}, in {_CHANGED[found.kind]}"
    if not dating.searches or dating.searches[which].p_values is None:
        return line
    dates = [periods[position - 1] for position in date_interval(estimates, LEVEL, which)]
    return f"{line} ({LEVEL:.0%} interval: {runs_in_words(dates, periods)})"


def _regimes(estimates: Estimates) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Regime": str(row["regime"]),
            "Periods": f"{label(row['first'])} to {label(row['last'])}",
            "Length": str(row["periods"]),
            "Links": f"{row['links']:,}",
            "Density": f"{row['density']:.1%}",
            "Own effects": str(row["own_effects"]),
        }
        for row in tables.regimes_table(estimates).to_dict("records")
    )


def _private_effects(estimates: Estimates) -> pd.DataFrame:
    table = frames.private_effects(estimates)
    spans = dict(zip(table["regime"].unique(), estimates.private_effects.spans, strict=False))
    shown = pd.DataFrame(
        {
            "Term": label(row.term),
            "Periods": span_in_words(estimates.panel, spans[row.regime]),
            "Group": str(row.group),
            **_estimate(row),
        }
        for row in table.itertuples()
    )
    return shown if estimates.n_groups > 1 else shown.drop(columns="Group", errors="ignore")


def _channels(estimates: Estimates) -> pd.DataFrame:
    shown = pd.DataFrame(
        {"Term": row.term, "Covariate": row.covariate, "Periods": row.periods, **_estimate(row)}
        for row in channel_words.distinct_rows(estimates).itertuples()
    )
    is_one_x = len(estimates.panel.x_names) == 1
    return shown.drop(columns=["Covariate"] * is_one_x, errors="ignore")


def _estimate(row: Any) -> dict[str, str]:
    """The four cells of an estimate: its value, standard error, p-value and interval."""
    if pd.isna(row.estimate):
        return {
            "Estimate": "not identified",
            "Std. error": "–",
            "p-value": "–",
            "95% interval": "–",
        }
    return {
        "Estimate": f"{row.estimate:#.4g}",
        "Std. error": f"{row.std_error:#.3g}",
        "p-value": number(row.p_value, "p"),
        "95% interval": _interval(row.low, row.high),
    }


def _groups(estimates: Estimates) -> pd.DataFrame:
    if estimates.n_groups == 1:
        return pd.DataFrame()
    return pd.DataFrame(
        {"Group": str(group), "Units": str(len(units)), "Members": listing(units)}
        for group, units in frames.groups(estimates).groupby("group")["unit"]
    )


def _prior_weights(estimates: Estimates) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Term": label(row.term),
            "Weight": f"{row.estimate:#.3g}",
            "Std. error": f"{row.std_error:#.3g}",
            "95% interval": _interval(row.low, row.high),
        }
        for row in frames.link_prior(estimates).itertuples()
    )


def _strongest_links(estimates: Estimates) -> pd.DataFrame:
    rows = []
    for link in link_words.strongest_links(estimates, _STRONGEST).to_dict("records"):
        named = [
            "regime",
            "source",
            "receiver",
            *["covariate"] * (len(estimates.panel.x_names) > 1),
        ]
        row = {name.capitalize(): label(link[name]) for name in named}
        row["Effect"] = f"{link['effect']:#.3g}"
        if "std_error" in link:
            row["Std. error"] = f"{link['std_error']:#.3g}"
            row["95% interval"] = _interval(link["low"], link["high"])
        if "probability" in link:
            row["Probability"] = f"{link['probability']:.2f}"
            row["q-value"] = number(link["q_value"], "p")
        rows.append(row)
    return pd.DataFrame(rows)


def _interval(low: float, high: float) -> str:
    return f"[{low:#.3g}, {high:#.3g}]"
