"""A report's first screen: the network, beside a few short findings."""

from collections.abc import Sequence

from spillbreak.checks.outcomes import Checks
from spillbreak.checks.power import Power
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import has_links
from spillbreak.report.checks import evidence, power
from spillbreak.report.fit import channel_words, link_words, model_words, story
from spillbreak.report.page.page import Finding
from spillbreak.report.words import Names

_TRUST = "How far to trust it"
_MOST_BREAKS = 2
"""The most sentences on changes that fit the first screen. The section on breaks has them all."""


def findings(fit: Estimates, checks: Checks | None, names: Names) -> list[Finding]:
    """The first screen's paragraphs, for a fit that replicates no paper."""
    found = story.link_sentences(fit) + story.pick_sentences(fit)
    parts = {"The links": found + story.effect_sentences(fit, names)}
    parts[channel_words.TITLE] = channel_words.channel_sentences(fit)
    parts["The break"] = model_words.known_date_sentences(fit) + model_words.support_sentences(fit)
    changes = link_words.change_sentences(fit) + model_words.receiver_sentences(fit)
    parts["What changed"] = changes if len(changes) <= _MOST_BREAKS else []
    parts["What makes a link likelier"] = link_words.prior_sentences(fit)
    if checks is None:
        parts[_TRUST] = ["Some links may be there by chance."] * has_links(fit) + [
            "The robustness checks, which say how far these findings can be trusted, were not run."
        ]
    else:
        parts["The break"] = evidence.break_evidence(checks, names, fit)
        parts[_TRUST] = evidence.link_evidence(checks, names) + power.link_sentences(
            checks.get(Power)
        )
        doubted = has_links(fit) and evidence.lacks_evidence(checks, names)
        parts[_TRUST] += [evidence.NO_REFUTATION] * doubted
    return [finding(label, sentences) for label, sentences in parts.items() if sentences]


def finding(label: str, sentences: Sequence[str]) -> Finding:
    return Finding(label, " ".join(sentences))
