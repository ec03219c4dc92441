"""What is left of the paper's network once common shocks are allowed for. All is computed."""

from collections.abc import Mapping

import pandas as pd

from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.estimator.methods import PAPERS_METHOD
from spillbreak.replication.claims import Claims
from spillbreak.replication.remains import KEPT, Remains, allows_for_shocks, remains
from spillbreak.report import model_words
from spillbreak.report.page import Block, Finding
from spillbreak.report.sections import Analysis
from spillbreak.report.table import Table
from spillbreak.report.words import Names, breaks_in_words, same_model
from spillbreak.text import counted

TITLE = "Once common shocks are allowed for"
_RESPECT = (
    "This does not show that the authors are wrong. It is another model than theirs, fitted to our "
    "data and not to theirs. A factor can also absorb true spillovers that reach most countries "
    "alike, and a panel of this size can miss weak links. Where a link is lost, these data cannot "
    "tell it from a shared shock or from chance."
)


def remains_blocks(analyses: Mapping[str, Analysis], claims: Claims, names: Names) -> list[Block]:
    """Nothing if no method of the study allows for common shocks."""
    other = next((each for each in analyses.values() if allows_for_shocks(each.main)), None)
    if other is None:
        return []
    paper, fit = analyses[PAPERS_METHOD].stated, other.main
    left = remains(paper, fit, claims.named_links)
    blocks: list[Block] = [
        Finding(f"The {fit.settings.method} method", _findings(fit, left)),
        f"A shock such as a recession moves {names.x} and {names.y} in many countries at once, "
        "which can look like a network. This method allows for such shocks, and for changing "
        "volatility. "
        + " ".join(model_words.factor_sentences(fit, names.y) + model_words.weight_sentences(fit)),
        " ".join(model_words.support_sentences(fit)),
    ]
    if not same_model(fit, other.stated):
        imposed = remains(paper, other.stated, claims.named_links)
        blocks.append(
            f"With the paper's model imposed and the date left free, it "
            f"{_findings(other.stated, imposed).removeprefix('It ')}"
        )
    return [*filter(None, blocks), _named_table(left), _RESPECT]


def _findings(fit: Estimates, left: Remains) -> str:
    links = sum(each.n_links for each in spillover_regimes(fit))
    named = f", and {left.named_kept} of the {len(left.named)} that the paper names, either way"
    return (
        f"It has {counted(links, 'link')} and {breaks_in_words(fit.panel, fit.dating)}. With a "
        f"probability over {KEPT:g}, it keeps {left.kept} of the {counted(left.links, 'link')} of "
        f"the {PAPERS_METHOD} method{named * bool(len(left.named))}."
    )


def _named_table(left: Remains) -> Table:
    headings = ["Source", "Receiver", "As printed", "Exchanged"]
    shown: pd.DataFrame = left.named.set_axis(headings, axis=1)
    title = "The probability of each link that the paper names, with common shocks allowed for"
    note = "Before the paper's break. Exchanged, the link runs from the receiver to the source."
    formats = dict.fromkeys(headings[2:], ".2f")
    return Table("named_links_left", title, left.named, note, shown, formats, numbered=False)
