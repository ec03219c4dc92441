"""The verdict on the paper, and its exhibits beside ours. Every verdict is computed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import pandas as pd

from spillbreak.checks.power import LITTLE
from spillbreak.replication.card import CANNOT_TELL, NOT_APPLICABLE, NOT_CHECKED, Scorecard
from spillbreak.replication.direction import Direction
from spillbreak.report.checks import evidence
from spillbreak.report.fit.opening import finding
from spillbreak.report.fit.sections import Analysis
from spillbreak.report.page.page import Beside, Block, Bullets, Figure, Finding, Section
from spillbreak.report.page.table import Table
from spillbreak.report.replication import direction as directions
from spillbreak.report.replication.scorecard_tables import count_reproduced, skipped, tally_sentence
from spillbreak.report.words import Names
from spillbreak.text import listing

FAIRNESS = (
    "Our data differ from the authors', and we found no code of theirs. We chose our reading "
    "knowing its results. A lack of evidence is no refutation."
)


def verdict(card: Scorecard, direction: Direction | None) -> str:
    """The report's lead sentence: what we recover, and what the test of the break can say."""
    test, ending = card.row("break_date"), ""
    if test["p_value"] > card.claims.rules.robust_level:
        if test["power"] < LITTLE:
            ending = "; these data can neither confirm nor refute the break"
        elif test["power"] >= LITTLE:
            ending = "; a test that would mostly find such a break finds none"
    return f"{_recovered(card, direction)}{ending}."


def _recovered(card: Scorecard, direction: Direction | None) -> str:
    """The verdict's first part, on the date, the network and the direction of its links."""
    date = card.row("break_date")
    way = direction.verdict if direction else "unclear"
    dated = date["reproduced"] == "yes"
    if dated:
        start = f"We recover the paper's break in {date['paper']}"
    else:
        start = f"We date the break in {date['ours']}, where the paper has {date['paper']}"
    if way == "unclear":
        return (
            f"{start}, {'but' if dated else 'and'} we cannot confirm the links that its text names"
        )
    lists = card.table[card.table["rule"] == "list"]
    most = 2 * count_reproduced(lists)[way == "exchanged"] >= len(lists)
    share = "much" if most else "little"
    network = f"{share} of its network" if dated else f"recover {share} of its network"
    start += f", {'and' if most == dated else 'though'} {'we ' * (not dated)}{network}"
    if way == "printed":
        return f"{start}, with the links that it names running as its text says"
    return f"{start}, but in our data the links that it names mostly run the other way"


def findings(
    card: Scorecard, direction: Direction | None, analysis: Analysis, names: Names
) -> list[Finding]:
    """The first screen's paragraphs: the claims, the direction, the break and the network."""
    found = [finding("What comes back", [*_agreements(card), tally_sentence(card)])]
    if direction:
        found.append(finding("The direction", directions.short_sentences(direction)))
    if checks := analysis.checks:
        favour = ", which favours the paper" * (card.row("break_date")["reproduced"] == "yes")
        dating = evidence.break_evidence(checks, names, analysis.stated, favour)
        found.append(finding("The break", dating))
        links = evidence.link_evidence(checks, names, "In the paper's favour, ")
        found.append(finding("The network", links + _thinning(card)))
    return [each for each in found if each.text]


def _agreements(card: Scorecard) -> list[str]:
    """Sentences that list the main claims that we agree on, differ on and cannot settle."""
    briefs = defaultdict(list)
    for claim in card.claims.claims:
        if claim.brief:
            row = card.row(claim.id)
            excused = row["reproduced"] == "no" and row["robust"] == CANNOT_TELL
            briefs[CANNOT_TELL if excused else row["reproduced"]].append(claim.brief)
    starts = {"yes": "We agree on", "no": "We differ on", CANNOT_TELL: "These data cannot settle"}
    return [f"{start} {listing(briefs[key])}." for key, start in starts.items() if briefs[key]]


def _thinning(card: Scorecard) -> list[str]:
    """A sentence on the fall in density, if moving the break by a year undoes it."""
    row = card.row("sparser")
    if row["reproduced"] != "yes" or row["holds_if_moved"]:
        return []
    when = "later" if row["earlier"].startswith(row["paper"]) else "earlier"
    return [f"With the break a year {when}, it gets {row[when]}."]


def exhibit_sections(
    card: Scorecard, ours: Mapping[str, Figure | Table], more: Mapping[str, Sequence[Block]]
) -> list[Block]:
    """A section for each of the paper's exhibits, with ours beside its claims.

    Both `ours` and `more`, the blocks that follow an exhibit, have the keys of the claims file.
    """
    sections: list[Block] = []
    for key, exhibit in card.claims.exhibits.items():
        verdicts = [_claim_in_words(card.row(claim)) for claim in exhibit.claims]
        if key == "regressions" and card.coefficients["reproduced"].isin(["yes", "no"]).any():
            printed, exchanged = count_reproduced(card.coefficients)
            verdicts.append(
                f"Coefficients: {printed} of {len(card.coefficients)} are reproduced, and "
                f"{exchanged} with source and receiver exchanged.{skipped(card.coefficients)} The "
                "rule is lenient: one that is insignificant in both counts, whatever its size."
            )
        blocks: list[Block] = [
            Finding("The paper says", exhibit.says),
            Finding("We find", ""),
            Bullets(verdicts),
        ]
        shown = Beside(ours[key], blocks, exhibit.number)
        sections.append(Section(exhibit.title, [shown, *more.get(key, ())]))
    return sections


def _claim_in_words(row: pd.Series) -> str:
    """One claim with our value and its verdict, for a list."""
    if row["reproduced"] == NOT_CHECKED:
        return f"{row['claim']}: {NOT_CHECKED}."
    if row["reproduced"] == row["reproduced_exchanged"] == NOT_APPLICABLE:
        return f"{row['claim']}: cannot be computed."
    words = {"yes": "reproduced", "no": "not reproduced", NOT_APPLICABLE: "cannot be computed"}
    text = f"{row['claim']}: {row['ours']}, {words[row['reproduced']]}."
    if row["reproduced"] == "no" and row["robust"] == CANNOT_TELL:
        back = f"it would come back in {row['if_true']:.0%} of panels"
        text += f" That cannot tell: were it true, {back}."
    if row["ours_exchanged"] == row["ours"]:
        return text
    return f"{text} Exchanged: {row['ours_exchanged']}, {words[row['reproduced_exchanged']]}."
