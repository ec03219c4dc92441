"""Text and tables on the total spillover, the paper's groups, the parts of x, and the date."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from spillbreak.answers.effects import CHANGE
from spillbreak.checks.readings import Readings
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.number_text import number, p_is
from spillbreak.replication.follow_ups import WHOLE, FollowUps
from spillbreak.report.checks.tables import choice_in_words
from spillbreak.report.fit.channel_words import with_interval
from spillbreak.report.page.page import Block, Finding
from spillbreak.report.page.table import Table, heading
from spillbreak.report.replication.direction_figure import HEADINGS
from spillbreak.report.words import Names
from spillbreak.text import counted, label, listing


def follow_up_tables(found: FollowUps, names: Names) -> dict[str, Table]:
    """The tables "totals", "groups" and "parts", if they have rows, for a folder `follow_ups`."""
    tables = {"totals": _totals_table(found, names)}
    if len(groups := found.groups):
        tables["groups"] = Table(
            "follow_ups/papers_groups",
            f"The effect of {names.z} in the paper's own two groups",
            groups,
            "The groups are given, and not estimated. Both methods have the same date.",
            groups.rename(columns={"estimate": "ours"}).rename(columns=heading),
            {"p-value": "p", "Paper": "g"},
        )
    if len(parts := found.parts):
        named = {WHOLE: f"{names.x}, as fitted", "share": "Its share of GDP", "gdp": "GDP"}
        shown = {("", "Regressor"): parts["part"].map(named), ("", "Links"): parts["links"]}
        shown |= {("Own effects", sign): parts[f"own_{sign}"] for sign in ("positive", "negative")}
        shown |= {("Named links", title): parts[way] for way, title in HEADINGS.items()}
        tables["parts"] = Table(
            "follow_ups/parts_of_x",
            f"The two parts of {names.x}",
            parts,
            "Each is in growth rates, and all counts are from before the break, at the same date.",
            pd.DataFrame(shown),
        )
    return tables


def _totals_table(found: FollowUps, names: Names) -> Table:
    rows = found.totals
    is_change = rows["term"].str.endswith(CHANGE)
    when = rows["regime"].map({0: f"Up to {found.date}", 1: f"After {found.date}"})
    shown = rows.assign(
        method="The " + rows["method"] + " method",
        regime=np.where(is_change, "Change", when),
        term=rows["term"].str.removesuffix(CHANGE).str.capitalize(),
    )
    shown = shown.drop(columns="covariate").rename(columns={"regime": "periods"})
    note = (
        f"A country's mean response of {names.y} to a rise of 1 in its own {names.x} (direct), in "
        "that of all other countries (indirect), and in both. Every method is given the same date. "
        "The published method sums the links that it selects, and has no intervals."
    )
    title, shown = f"The spillovers of {names.x} in all", shown.rename(columns=heading)
    return Table("follow_ups/total_effects", title, rows, note, shown, {"p-value": "p"}, "Method")


def total_finding(found: FollowUps, names: Names) -> Finding:
    """The sum of a country's spillovers before and after the break, by each method."""
    sentences = [
        f"A rise of 1 in all other countries' {names.x} moves a country's {names.y} by this much "
        f"on average, up to {found.date} and after it."
    ]
    for method, rows in found.totals.groupby("method", sort=False):
        before, after, change = rows[rows["term"].str.startswith("indirect")].itertuples()
        if np.isnan(change.low):
            sentences.append(
                f"The {method} method gives {number(before.estimate)} and {number(after.estimate)}."
            )
            continue
        clear = "a clear change" if change.p_value < 0.05 else "no clear change"
        sentences.append(
            f"The {method} method gives {with_interval(before)} and {with_interval(after)}, with "
            f"95% intervals: {clear} ({p_is(change.p_value)})."
        )
    return Finding("The total spillover", " ".join(sentences))


def total_blocks(found: FollowUps, names: Names) -> list[Block]:
    return [total_finding(found, names), _totals_table(found, names)]


def group_blocks(found: FollowUps, names: Names) -> list[Block]:
    """Whether the private effect differs between the paper's own two groups, and the table."""
    if found.groups.empty:
        return []
    sentences, signal = [], []
    for method, rows in found.groups.groupby("method", sort=False):
        gap, error = rows["estimate"].diff().iloc[1], np.hypot(*rows["std_error"])
        p_value = float(2 * ndtr(-abs(gap) / error))
        signal += [method] * bool(gap > 0 and p_value <= names.level)
        sentences.append(
            f"The {method} method gives {listing(map(number, rows['estimate']))} "
            f"({p_is(p_value)} for the gap)."
        )
    lean = (found.groups.groupby("method")["estimate"].diff().dropna() > 0).all()
    if signal:
        by = f" by the {signal[0]} method," * (len(signal) < len(sentences))
        verdict = f"So{by} the paper's split carries signal in our data, whatever our search finds."
        verdict += " The authors chose it on much the same data, so the p-value overstates that."
    elif lean:
        verdict = "So our data lean the paper's way, though not clearly."
    else:
        verdict = "So our data do not show the paper's gap, which may be too small for them to see."
    paper = listing(f"{each:g}" for each in found.groups["paper"][:2])
    start = f"We can also take the paper's groups as given. Its effects are {paper}."
    return [" ".join([start, *sentences, verdict]), follow_up_tables(found, names)["groups"]]


def part_blocks(found: FollowUps, names: Names) -> list[Block]:
    """Which part of x, the share of GDP or GDP itself, makes the own effects, and the table."""
    text = (
        f"{names.x[0].upper()}{names.x[1:]} is the growth of a share of GDP plus that of GDP, and "
        f"{names.y} is computed from the same GDP."
    )
    if found.parts.empty:
        return []
    own = found.parts.set_index("part")["own_positive"]
    if {"share", "gdp"} <= set(own.index):
        text += (
            f" Before the break, the whole has {counted(own[WHOLE], 'positive own effect')}, GDP "
            f"alone has {own['gdp']}, and the share alone has {own['share']}."
        )
        if own["gdp"] >= own[WHOLE] > 2 * own["share"]:
            text += " So a country's effect on itself is largely mechanical."
    return [text, follow_up_tables(found, names)["parts"]]


def choice_blocks(readings: Readings) -> list[Block]:
    """A paragraph on the choices that alone give another date, and on our negative links."""
    moved = [
        f"{choice_in_words(*next(iter(each.changes.items())))} ({label(row.break_date)})"
        for each, row in zip(readings.fitted, readings.table.itertuples(), strict=True)
        if each.votes and row.changes == 1 and not row.same_dates
    ]
    sentences = [
        f"Each of these choices alone gives another date: {listing(moved, most=len(moved))}."
    ] * bool(moved)
    regimes = spillover_regimes(readings.fitted[0].fit)
    links = np.concatenate([each.effect[each.linked, 0] for each in regimes])
    if negative := int((links < 0).sum()):
        sentences.append(
            "The paper says that its links are bounded below by zero. We leave the signs free, and "
            f"{negative} of our {counted(len(links), 'link')} {'is' if negative == 1 else 'are'} "
            "negative."
        )
    return [" ".join(sentences)] * bool(sentences)
