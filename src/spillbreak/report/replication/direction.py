"""The direction of the paper's named links, in sentences and tables. Every verdict is computed."""

from functools import partial

import numpy as np
import pandas as pd

from spillbreak.number_text import number, p_is
from spillbreak.replication.direction import (
    EXCHANGED,
    OURS,
    PAPER,
    PRINTED,
    RELABELLINGS,
    SWAPPED,
    WAYS,
    Direction,
)
from spillbreak.report.page.page import Block, Details, Figure
from spillbreak.report.page.table import Table
from spillbreak.report.replication.direction_figure import HEADINGS, direction_figure
from spillbreak.report.words import Names, range_in_words
from spillbreak.text import counted, listing

_STATISTICS = {
    "found": "Named links found, taking the better way",
    "lead": "Links found exchanged, less those found as printed",
    "correlation_gap": "Mean correlation exchanged, less that as printed",
}
_UNSEEN = "we have not seen the authors' figures or code"
_UNAFFECTED = "The date and the fall in density do not depend on it."


def short_sentences(direction: Direction) -> list[str]:
    """The first screen's sentences: which way we find the named links, and the likely cause."""
    named = f"{counted(direction.n_named, 'link')} that the text names"
    if len(direction.links) < direction.n_named:
        named += f", this sample allows {len(direction.links)}. Of those"
    ways = {
        "only reversed": direction.found_just(EXCHANGED),
        "only as printed": direction.found_just(PRINTED),
        "both ways": direction.found_just(*WAYS),
        "neither way": direction.found_just(),
    }
    found = listing(f"{count} {way}" for way, count in ways.items() if count)
    counts = f"Of the {named}, we find {found}."
    if direction.verdict == "printed":
        return [counts, "Our data support the direction as printed."]
    if direction.verdict == "unclear":
        return [counts, "That does not settle which way they run."]
    if direction.rival_fits_better is False:
        cause = "A heatmap read with its axes exchanged is the likely cause"
    else:
        cause = "Exchanged axes in a heatmap, or a swap of outcome and covariate, could cause this"
    return [counts, f"{cause}, but {_UNSEEN}.", _UNAFFECTED]


def direction_blocks(direction: Direction, names: Names) -> list[Block]:
    """The figure, and under a fold the paragraphs and tables of the evidence."""
    figure, *tables = direction_exhibits(direction, names)
    paragraphs = [_levels(direction), _chance(direction), _rival(direction, names)]
    paragraphs.append(_shocks(direction, names))
    if direction.verdict == "exchanged":
        paragraphs.append(
            "Our data cannot show why the text differs. Only the authors can confirm the cause. It "
            "would bear on which countries the text names as sources and as beneficiaries, and "
            "not on their method."
        )
    return [figure, Details("The evidence on the direction", [*paragraphs, *tables])]


def _levels(direction: Direction) -> str:
    """A paragraph on the counts each way at other penalty levels, and under other readings."""
    counts, readings = direction.by_level.groupby("level")[list(WAYS)].sum(), direction.by_reading
    printed, exchanged = (range_in_words(counts[way]) for way in WAYS)
    text = (
        f"At penalty levels from {counts.index[0]:g} to {counts.index[-1]:g} we find {printed} of "
        f"the named links as printed, and {exchanged} exchanged."
    )
    if readings.empty:
        return text
    lead = readings[EXCHANGED] - readings[PRINTED]
    return (
        f"{text} Of the {counted(len(readings), 'reading')} that have all these countries, "
        f"{(lead > 0).sum()} find more of them exchanged and {(lead < 0).sum()} more as printed."
    )


def _chance(direction: Direction) -> str:
    """A paragraph on whether shuffled names of countries would match as well."""
    found, gap = direction.tests.loc["found"], direction.tests.loc["correlation_gap"]
    printed, exchanged = (number(direction.links[f"correlation_{w}"].mean(), ".2f") for w in WAYS)
    links = (
        f"With the countries' names shuffled {RELABELLINGS:,} times, {found['as_extreme']:,.0f} of "
        f"the shuffles find at least {found['value']:.0f} of the links in either direction. That "
        "overstates the evidence, since we chose our reading knowing the text. "
    )
    return links * bool(found["value"]) + (
        f"Plain correlations need no Lasso: their mean is {printed} as printed and {exchanged} "
        f"exchanged, and shuffling the countries gives {p_is(gap['p_value'])} for the gap."
    )


def _shocks(direction: Direction, names: Names) -> str:
    """A paragraph on the counts each way without the costliest period, and net of the factor."""
    period, factor = direction.by_shock.to_dict("records")
    return (
        f"Without {period['without']}, the {names.period} that costs the most, we find "
        f"{period[PRINTED]} of the links as printed and {period[EXCHANGED]} exchanged. Net of the "
        f"common factor in {names.y} we find {factor[PRINTED]} and {factor[EXCHANGED]}. All this "
        "is evidence on what the authors estimated, and not that the links are true spillovers."
    )


def _rival(direction: Direction, names: Names) -> str:
    """A paragraph on the rival explanation, that outcome and covariate were swapped."""
    rival = direction.rival
    text = (
        f"Regressing {names.x} on {names.y}, the wrong way round, would also reverse the names. "
        f"That fit has {rival.loc[SWAPPED, PRINTED]:.0f} of the named links as printed."
    )
    if direction.rival_fits_better is None:
        return (
            f"{text} We cannot run the paper's regressions on pairs, so we cannot compare its "
            "scale with the paper's."
        )
    for model, column in {"OLS": "ols_constant", "Tobit": "tobit_constant"}.items():
        paper, ours, swapped = rival.loc[[PAPER, OURS, SWAPPED], column]
        if np.isfinite(ours + swapped):
            text += (
                f" The paper's {model} constant is {number(paper, '.3f')}, against our "
                f"{number(ours, '.3f')} and that fit's {number(swapped, '.3f')}."
            )
    side = "for" if direction.rival_fits_better else "against"
    return f"{text} The OLS constant, which follows the links' size, speaks {side} such a swap."


def direction_exhibits(direction: Direction, names: Names) -> list[Figure | Table]:
    """The picture, then the tables. They are saved in folders named `direction`."""
    note = (
        f"An arrow runs from the {names.unit} whose {names.x} matters to the one whose {names.y} "
        "responds. A link is found if its effect before the break is positive."
    )
    draw = partial(direction_figure, direction, names)
    tests = direction.tests.reset_index()
    shown_tests = tests.assign(statistic=tests["statistic"].map(_STATISTICS))
    shown_tests.columns = ["Statistic", "Value", "Shuffles as extreme", "p-value"]
    rival = direction.rival.reset_index()
    fits = {PAPER: "The paper", OURS: "Ours", SWAPPED: f"{names.x} on {names.y}"}
    shown_rival = rival.assign(fit=rival["fit"].map(fits))
    shown_rival.columns = ["Fit", *HEADINGS.values(), "OLS constant", "Tobit constant"]
    counts = direction.by_level.groupby("level", as_index=False)[list(WAYS)].sum()
    return [
        Figure("direction/evidence", "Which way do the named links run?", draw, note),
        _links_table(direction, names),
        Table(
            "direction/relabelling",
            f"The named links against {RELABELLINGS:,} shuffles of the countries' names",
            tests,
            "Each test is two-sided.",
            shown_tests,
            {"Value": ".2g", "p-value": "p"},
        ),
        Table(
            "direction/rival",
            "The rival explanation: outcome and covariate swapped",
            rival,
            "The named links found, and the constants of the regressions before the break.",
            shown_rival,
            dict.fromkeys(HEADINGS.values(), ".0f") | dict.fromkeys(shown_rival.columns[3:], ".3f"),
        ),
        Table(
            "direction/shocks",
            "The named links found without common shocks",
            direction.by_shock,
            shown=direction.by_shock.rename(columns=HEADINGS | {"without": "Without"}),
        ),
        Table(
            "direction/levels",
            "The named links found at each penalty level",
            direction.by_level,
            "The CSV file has each link.",
            counts.rename(columns=HEADINGS | {"level": "Level"}),
        ),
    ]


def _links_table(direction: Direction, names: Names) -> Table:
    links = direction.links
    shown = {("The text's", role): links[role] for role in ("source", "receiver")}
    for way, heading in HEADINGS.items():
        for name, spec in {"effect": ".2f", "correlation": ".2f", "rank": "d"}.items():
            shown[heading, name] = [number(each, spec) for each in links[f"{name}_{way}"]]
    note = (
        f"The correlation is that of one {names.unit}'s {names.x} with the other's {names.y}, "
        "before the break. Its rank is among all ordered pairs, from the highest."
    )
    return Table("direction/links", "The named links each way", links, note, pd.DataFrame(shown))
