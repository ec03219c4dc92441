"""What is left of the paper's network once common shocks are allowed for. All is computed."""

from collections.abc import Mapping

import numpy as np

from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.methods import PAPERS_METHOD
from spillbreak.replication.claims import Claims
from spillbreak.replication.remains import KEPT, Remains, allows_for_shocks, remains
from spillbreak.report import model_words, story
from spillbreak.report.page import Block, Finding
from spillbreak.report.sections import Analysis
from spillbreak.report.table import Table
from spillbreak.report.words import Names, breaks_in_words, same_model
from spillbreak.text import counted

TITLE = "Once common shocks are allowed for"
_RESPECT = (
    "This does not show that the authors are wrong. Both the model and the data differ from "
    "theirs. A factor can also absorb true spillovers that reach most countries alike, and a panel "
    "of this size can miss weak links. Where a link is lost, these data cannot tell it from a "
    "shared shock or from chance."
)


def remains_findings(analyses: Mapping[str, Analysis]) -> list[Finding]:
    """For the first screen."""
    if (other := _allowing(analyses)) is None:
        return []
    fit = other.main
    left = remains(analyses[PAPERS_METHOD].stated, fit, ())
    text = (
        f"Our {fit.settings.method} method keeps {left.kept or 'none'} of the "
        f"{counted(left.links, 'link')}, and {'is given' if fit.dating.known else 'finds'} "
        f"{breaks_in_words(fit.panel, fit.dating)}."
    )
    return [Finding("Net of common shocks", text)]


def remains_blocks(analyses: Mapping[str, Analysis], claims: Claims, names: Names) -> list[Block]:
    """Nothing if no method of the study allows for common shocks."""
    if (other := _allowing(analyses)) is None:
        return []
    paper, fit = analyses[PAPERS_METHOD].stated, other.main
    left = remains(paper, fit, claims.named_links)
    blocks: list[Block] = [
        f"A shock such as a recession moves {names.x} and {names.y} in many countries at once, "
        f"which can look like a network. The {fit.settings.method} method allows for such shocks, "
        "and for changing volatility. "
        + " ".join(model_words.factor_sentences(fit, names.y) + model_words.weight_sentences(fit)),
        Finding("What is left", _what_is_left(fit, left, names)),
    ]
    if not same_model(fit, other.stated):
        imposed = remains(paper, other.stated, claims.named_links)
        text = _what_is_left(other.stated, imposed, names)
        blocks.append(Finding("With the paper's kind of break imposed", text))
    return [*blocks, _named_table(left), _RESPECT]


def _allowing(analyses: Mapping[str, Analysis]) -> Analysis | None:
    return next((each for each in analyses.values() if allows_for_shocks(each.main)), None)


def _what_is_left(fit: Estimates, left: Remains, names: Names) -> str:
    own = int(np.trace(fit.network.effect.any(axis=(0, 3))))
    named = (
        f", and {left.named_kept or 'none'} of the {len(left.named)} that the paper names, in "
        "either direction"
    )
    sentences = [
        *story.link_sentences(fit),
        f"With a probability over {KEPT:g}, it keeps {left.kept or 'none'} of the "
        f"{counted(left.links, 'link')} of the {PAPERS_METHOD} method"
        f"{named * bool(len(left.named))}.",
        f"A country's own {names.x} has an effect in {own or 'none'} of the "
        f"{fit.panel.n_units} countries.",
    ]
    return " ".join(sentences + model_words.support_sentences(fit))


def _named_table(left: Remains) -> Table:
    headings = ["Source", "Receiver", "As printed", "Exchanged"]
    shown = left.named.set_axis(headings, axis=1)
    title = "The probability of each link that the paper names, with common shocks allowed for"
    note = "Before the paper's break. Exchanged, the link runs from the receiver to the source."
    formats = dict.fromkeys(headings[2:], ".2f")
    return Table("named_links_left", title, left.named, note, shown, formats, numbered=False)
