"""What a stricter method keeps of the paper's network, and whether it could have kept more."""

from collections.abc import Sequence

import numpy as np

from spillbreak.checks.power import BEST_CASE, LITTLE
from spillbreak.checks.refits import Unavailable
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.methods import PAPERS_METHOD
from spillbreak.replication.remains import KEPT, Remains, SecondOpinion, remains
from spillbreak.report.checks.power import power_table
from spillbreak.report.fit import channel_words, model_words, story
from spillbreak.report.fit.sections import Analysis
from spillbreak.report.page.page import Block, Finding
from spillbreak.report.page.table import Table
from spillbreak.report.words import Names, breaks_in_words, same_model
from spillbreak.text import counted, listing

TITLE = "What a stricter method finds, and could have found"
_RESPECT = (
    "This does not show that the authors are wrong. Both the model and the data differ from "
    "theirs, and a factor can absorb true spillovers that reach most countries alike."
)


def remains_finding(opinion: SecondOpinion, fit: Estimates) -> Finding:
    """The first screen's paragraph: the links that are kept, and what their loss means."""
    left = opinion.left
    text = (
        f"Our {fit.settings.method} method keeps {left.kept or 'none'} of the "
        f"{counted(left.links, 'link')}, and {'is given' if fit.dating.known else 'finds'} "
        f"{breaks_in_words(fit.panel, fit.dating)}."
    )
    return Finding("A stricter method", " ".join([text, _power(opinion, fit), *_cause(opinion)]))


def _power(opinion: SecondOpinion, fit: Estimates) -> str:
    """A sentence on how much of the paper's network the method would find, were it true.

    A miss counts against the paper only if the method would mostly have found what is there.
    """
    if isinstance(power := opinion.power, Unavailable):
        return f"Its power is not known. {power.reason}"
    shares = {"break": power.share("break"), "links": power.share("links")}
    would = [f"the break in {shares['break']:.0%} of panels"]
    would += [f"{shares['links']:.0%} of the links"] * bool(power.n_links)
    found = {"break": bool(fit.dating.breaks), "links": 2 * opinion.left.kept >= opinion.left.links}
    missed = [name for name in shares if not found[name]]
    if telling := [f"the {name}" for name in missed if shares[name] >= LITTLE]:
        start = f"That speaks against {listing(telling)}: were"
    else:
        start = "It cannot tell: were" if missed else "Were"
    return f"{start} that network true, it would find {listing(would)}."


def _cause(opinion: SecondOpinion) -> list[str]:
    """If most links are lost, a sentence on whether allowing for common shocks is the cause."""
    left, plain = opinion.left, opinion.without_shocks
    if plain is None or 2 * left.kept >= left.links:
        return []
    # They are the cause if ignoring them brings back most of the links that were lost.
    most = 2 * plain.kept > left.links + left.kept
    verdict = "are the likely" if most else "are not shown to be the"
    return [f"Ignoring common shocks it keeps {plain.kept or 'none'}, so they {verdict} cause."]


def remains_blocks(
    opinion: SecondOpinion, paper: Estimates, other: Analysis, names: Names
) -> list[Block]:
    """The section on the stricter method: what is left, its power, and their tables."""
    fit, (named, *planted) = other.main, remains_tables(opinion)
    blocks: list[Block] = [
        f"A shock such as a recession moves {names.x} and {names.y} in many countries at once, "
        f"which can look like a network. The {fit.settings.method} method can allow for such "
        "shocks, and asks more evidence of each link. "
        + " ".join(model_words.factor_sentences(fit, names.y) + model_words.weight_sentences(fit)),
        Finding("What is left", _what_is_left(fit, opinion.left, names, _cause(opinion))),
        Finding("What it could have found", _power(opinion, fit) + f" {BEST_CASE}" * len(planted)),
        *planted,
    ]
    if not same_model(fit, other.stated):
        links = list(opinion.left.named[["source", "receiver"]].itertuples(index=False, name=None))
        text = _what_is_left(other.stated, remains(paper, other.stated, links), names)
        blocks.append(Finding("With the paper's kind of break imposed", text))
    return [*blocks, named, _RESPECT]


def _what_is_left(fit: Estimates, left: Remains, names: Names, cause: Sequence[str] = ()) -> str:
    own = int(np.trace(fit.network.effect.any(axis=(0, 3))))
    named = (
        f", and {left.named_kept or 'none'} of the {len(left.named)} that the paper names, in "
        "either direction"
    )
    sentences = [
        *story.link_sentences(names.applied_to(fit)),
        f"With a probability over {KEPT:g}, it keeps {left.kept or 'none'} of the "
        f"{counted(left.links, 'link')} of the {PAPERS_METHOD} method"
        f"{named * bool(len(left.named))}.",
        *cause,
        *channel_words.channel_sentences(names.applied_to(fit)),
        f"The effect of a country's own {names.x} is large enough to list in {own or 'none'} of "
        f"the {fit.panel.n_units} countries.",
    ]
    return " ".join(sentences + model_words.support_sentences(fit))


def remains_tables(opinion: SecondOpinion) -> list[Table]:
    """The tables of the named links and, if it is known, the power, for a folder `remains`."""
    named, headings = opinion.left.named, ["Source", "Receiver", "As printed", "Exchanged"]
    tables = [
        Table(
            "remains/named_links",
            "The probability of each link that the paper names, by the stricter method",
            named,
            "Before the paper's break. Exchanged, the link runs from the receiver to the source.",
            named.set_axis(headings, axis=1),
            dict.fromkeys(headings[2:], ".2f"),
        )
    ]
    if not isinstance(opinion.power, Unavailable):
        title = f"What the stricter method finds if the network of the {PAPERS_METHOD} one is true"
        tables.append(power_table(opinion.power, "remains/power", title))
    return tables
