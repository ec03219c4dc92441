"""What a study of countries finds through known channels. Every number and verdict is computed."""

import pandas as pd

from spillbreak.estimator.core.visibility import FOUND
from spillbreak.number_text import number
from spillbreak.replication.channel_fits import FIXED_EFFECTS, TOGETHER, ChannelFits
from spillbreak.report.fit.channel_words import BRACKETS, is_clear, with_interval
from spillbreak.report.page.page import Block, Finding
from spillbreak.report.page.table import Table, heading
from spillbreak.report.words import Names
from spillbreak.text import listing

TITLE = "What runs through known channels"
_LABEL = "Known channels"


def channel_finding(found: ChannelFits) -> Finding:
    """The first screen's paragraph: each channel's effect alone, and what could be missed."""
    if not found.channels:
        return Finding(_LABEL, " ".join(found.notes))
    ours, theirs = _alone(found, found.method), _alone(found, FIXED_EFFECTS)
    clear, unclear = ours[is_clear(ours)], ours[~is_clear(ours)]
    sentences = []
    if len(clear):
        sentences.append(f"The {found.method} method finds an effect through {_sizes(clear)}.")
    if len(unclear):
        least = listing(map(number, unclear["visible"]))
        sentences.append(
            f"{'It' if len(clear) else f'The {found.method} method'} finds no clear effect through "
            f"{_sizes(unclear)}, but could well miss one under {least}."
        )
    sentences += _doubts(found)
    if _signs(ours) == _signs(theirs):
        sentences.append("Fixed effects agree.")
    else:
        named = f"one through {_sizes(theirs[is_clear(theirs)])}"
        sentences.append(f"Fixed effects find {named if is_clear(theirs).any() else 'none'}.")
    return Finding(_LABEL, " ".join([*sentences, BRACKETS]))


def channel_blocks(found: ChannelFits, names: Names) -> list[Block]:
    """The section on the channels: a paragraph for each method, and the table."""
    if not found.channels:
        return [" ".join(found.notes)]
    blocks: list[Block] = [
        f"A network of single links asks much of few {names.period}s. A known channel asks less: "
        f"one coefficient, the response of a {names.unit}'s {names.y} to the weighted mean of its "
        f"partners' {names.x}. Each is fitted to all {names.period}s, with no break. {BRACKETS}",
        " ".join([*found.notes, *_doubts(found)]),
    ]
    together = found.table[found.table["model"] == TOGETHER]
    titles = {found.method: f"By the {found.method} method", FIXED_EFFECTS: f"By {FIXED_EFFECTS}"}
    for method, title in titles.items():
        alone = _alone(found, method)
        text = f"Each alone, the effect is {_each(alone)}."
        if len(rows := together[together["method"] == method]):
            clear = rows[is_clear(rows) & rows["term"].isin(found.channels)]
            verdict = f"is clear through {_sizes(clear)}" if len(clear) else "is clear through none"
            text += f" With all together, it {verdict}."
        least = listing(f"{number(row.visible)} through {row.term}" for row in alone.itertuples())
        text += f" A channel alone would be found {FOUND:.0%} of the time at a size of {least}."
        blocks.append(Finding(title, text))
    return [*blocks, channel_fits_table(found)]


def channel_fits_table(found: ChannelFits) -> Table:
    frame = found.table
    shown = frame.assign(model=frame["model"].map(heading)).rename(columns=heading)
    note = (
        "The term own is the mean own effect. The term shared, the response to what all sources "
        "have in common, cannot be told from a common shock. Two-way fixed effects absorb it, and "
        "have errors clustered by country. Visible is the size that a test at 5% would "
        f"find {FOUND:.0%} of the time, by its standard error."
    )
    title, empty = "The effects through known channels", " ".join(found.notes)
    return Table("channel_fits", title, frame, note, shown, {"p-value": "p"}, "Model", empty=empty)


def _doubts(found: ChannelFits) -> list[str]:
    """A sentence that names the fits whose chains disagree, if there are any."""
    return [f"The sampler's chains disagree for {listing(found.disputed)}."] * bool(found.disputed)


def _alone(found: ChannelFits, method: str) -> pd.DataFrame:
    """One method's estimates of the channels, from the fits that have one channel each."""
    rows = found.table[found.table["term"].isin(found.channels)]
    return rows[(rows["method"] == method) & (rows["model"] != TOGETHER)]


def _signs(rows: pd.DataFrame) -> dict[str, bool]:
    """Whether each clear effect is positive."""
    return {row.term: row.low > 0 for row in rows[is_clear(rows)].itertuples()}


def _sizes(rows: pd.DataFrame) -> str:
    return listing(
        f"{row.term} ({number(row.low)} to {number(row.high)})" for row in rows.itertuples()
    )


def _each(rows: pd.DataFrame) -> str:
    return listing(f"{with_interval(row)} through {row.term}" for row in rows.itertuples())
