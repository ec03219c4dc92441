"""The scorecard as tables, as a sentence, and as a few lines for a terminal."""

import re

import pandas as pd

from spillbreak.number_text import MISSING, number
from spillbreak.replication.card import NOT_APPLICABLE, NOT_CHECKED, Scorecard
from spillbreak.replication.verdicts import rule_texts
from spillbreak.report.page.table import Table
from spillbreak.report.words import range_in_words
from spillbreak.text import counted, listing

_TESTS = {"break_test": "break", "placebo_links": "placebo", "placebo_fall": "placebo"}
_VERDICTS = ("Reproduced?", "Robust?")
_IF_EXCHANGED = "Reproduced so?"
_LEVEL_HEADINGS = [("", "Level"), ("Links", "Before"), ("Links", "After")]
_LEVEL_HEADINGS += [("Claims reproduced", "As printed"), ("Claims reproduced", "Exchanged")]


def scorecard_tables(card: Scorecard) -> list[Table]:
    """Four tables: the claims in the text, the coefficients, the rules, and nearby levels."""
    rules = card.claims.rules
    note = (
        "Our values are those of the published method. A claim is robust if it holds in at "
        f"least {rules.robust_share:.0%} of the {card.n_readings} readings that have a vote, "
        "if it holds with the break a year earlier and later, and if any test has "
        f"p ≤ {rules.robust_level:.2f}. In {counted(card.n_planted, 'panel')} where our fit is "
        "true, “Power” is how often that test passes, and “If true” how often the claim comes "
        "back. Both are best cases. Where they are too low for a miss to count, the data cannot "
        "tell. “Exchanged” is our value with the source and the "
        "receiver of every link exchanged, and is blank where that changes nothing. "
        f"“{_other_reading(card)}” is our value if each "
        f"series is {'not ' * card.demean_first}demeaned before it is split at the break, with a "
        "* where that reproduces the claim. The paper does not say which it does. A claim can "
        "be robust though the main reading misses it. The reading closest to the paper reproduces "
        f"{card.most_in_a_reading} of these {len(card.findings)} claims as printed."
        f"{unchecked(card)}"
    )
    rule_table = pd.DataFrame(rule_texts(rules).values(), columns=["Claim", "Reproduced when"])
    return [
        _table(card, card.findings, "scorecard", "The paper's claims beside our values", note),
        _table(
            card,
            card.coefficients,
            "scorecard_coefficients",
            "The paper's regressions of links on pair covariates, beside ours",
            "Classical p-values are in brackets. A coefficient that is insignificant in both "
            f"counts as reproduced, whatever its size, so this is a lenient test.{unchecked(card)}",
        ),
        Table("scorecard_rules", "When a claim counts as reproduced", rule_table),
        Table(
            "scorecard_levels",
            "The count at nearby penalty levels",
            card.by_level,
            "The count jumps, since a list of countries can turn on a single link.",
            card.by_level.set_axis(pd.MultiIndex.from_tuples(_LEVEL_HEADINGS), axis=1),
        ),
    ]


def coefficients_beside(card: Scorecard) -> Table:
    """The paper's table of regressions, with our coefficients next to its own."""
    rows: dict[tuple[str, str], dict[tuple[str, str], str]] = {}
    for row in card.coefficients.to_dict("records"):
        model, regime, term = re.split(", |: ", row["claim"])
        cells = rows.setdefault((model, term), {("", "Model"): model, ("", ""): term})
        for heading, column in {"Paper": "paper", "Ours": "ours"}.items():
            cells[regime.capitalize(), heading] = row[column]
    ours = unchecked(card) or " Our trade and FDI data are not the paper's."
    note = f"Classical p-values are in brackets.{ours}"
    title = "Regressions of the links on pair covariates"
    return Table(
        "coefficients_beside_paper",
        title,
        pd.DataFrame(rows.values()),
        note,
        group_by=("", "Model"),
    )


def _other_reading(card: Scorecard) -> str:
    """The heading of the column that has our values with `demean_first` the other way."""
    return "Without demeaning" if card.demean_first else "Demeaning first"


def _table(card: Scorecard, rows: pd.DataFrame, name: str, title: str, note: str) -> Table:
    """Some of the scorecard's `rows` as a table, with their verdicts marked."""
    stars = rows["alternative_reproduced"].map(
        lambda verdict: "\N{NO-BREAK SPACE}*" * (verdict == "yes")
    )
    differs = rows["ours_exchanged"] != rows["ours"]
    shown = pd.DataFrame(
        {
            "Topic": rows["topic"],
            "Claim": rows["claim"],
            "Paper": rows["paper"],
            "Ours": rows["ours"],
            "Reproduced?": rows["reproduced"],
            "Robust?": rows["robust"],
            "Readings that agree": rows["share_of_readings"],
            "If true": rows["if_true"],
            "Test, p": [
                f"{_TESTS[test]} {_p_value(p_value)}" if test else ""
                for test, p_value in zip(rows["test"], rows["p_value"], strict=True)
            ],
            "Power": [number(each, ".0%").replace(MISSING, "") for each in rows["power"]],
            "Exchanged": rows["ours_exchanged"].where(differs, ""),
            _IF_EXCHANGED: rows["reproduced_exchanged"].where(differs, ""),
            _other_reading(card): rows["alternative"] + stars,
        }
    )
    if rows["topic"].nunique() == 1:
        shown[["Topic", "Claim"]] = shown["Claim"].str.split(": ", n=1, expand=True)
        shown = shown.drop(columns=["Test, p", "Power"])
    formats = dict.fromkeys(["Readings that agree", "If true"], ".0%")
    verdicts = (*_VERDICTS, _IF_EXCHANGED)
    return Table(name, title, rows, note, shown, formats, "Topic", verdicts)


def tally_sentence(card: Scorecard) -> str:
    """How many claims we reproduce, with the range at nearby penalties, since the count jumps."""
    counts = dict(zip(("printed", "exchanged"), count_reproduced(card.findings), strict=True))
    text = (
        f"Of its {len(card.findings)} claims we reproduce {counts['printed']} as printed, and "
        f"{counts['exchanged']} with source and receiver exchanged"
    )
    if len(card.by_level):
        printed, exchanged = (range_in_words(card.by_level[way]) for way in counts)
        text += f" (at nearby penalties, {printed} and {exchanged})"
    return f"{text}.{skipped(card.findings)}{unchecked(card)}"


def _p_value(value: float) -> str:
    return "<0.01" if value < 0.005 else number(value, ".2f")


def unchecked(card: Scorecard) -> str:
    """A sentence on the claims that lack data, with a space before it, or nothing."""
    if not card.lacking:
        return ""
    names = listing(name.replace("fdi", "FDI") for name in card.lacking)
    claims, coefficients = (
        (rows["reproduced"] == NOT_CHECKED).sum() for rows in (card.findings, card.coefficients)
    )
    return (
        f" For want of data on {names}, {claims} of the {len(card.findings)} claims and all "
        f"{coefficients} regression coefficients are not checked."
    )


def skipped(rows: pd.DataFrame) -> str:
    """A sentence on the claims that cannot be computed, with a space before it, or nothing."""
    count = (rows["reproduced"] == NOT_APPLICABLE).sum()
    return f" We cannot compute {count} of them." if count else ""


def count_reproduced(rows: pd.DataFrame) -> tuple[int, int]:
    """How many claims are reproduced as printed, and how many with the links' ends exchanged."""
    printed, exchanged = (rows[["reproduced", "reproduced_exchanged"]] == "yes").sum()
    return printed, exchanged


def short_scorecard(card: Scorecard) -> str:
    """The headline claims, as a table of plain text under 80 characters wide."""
    headline = [claim.id for claim in card.claims.claims if claim.headline]
    rows = card.table.set_index("id").loc[headline].replace(NOT_APPLICABLE, "n/a")
    only_exchanged = (rows["reproduced"] == "no") & (rows["reproduced_exchanged"] == "yes")
    rows.loc[only_exchanged, "reproduced"] = "no; yes if exchanged"
    shown = rows[["claim", "paper", "ours", "reproduced", "robust"]]
    shown = shown.set_axis(["Claim", "Paper", "Ours", *_VERDICTS], axis=1)
    return Table("headlines", "The headline claims", shown).text(widths=(23, 15, 17, 11, 7), gap=1)
