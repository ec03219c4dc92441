"""The measures of a case's links. A count is the mean of the first regime's and the last's."""

from functools import partial

import numpy as np

from spillbreak.arrays import Flags
from spillbreak.estimator.core.tables import links_table
from spillbreak.simulation.averages import pooled_share
from spillbreak.simulation.cases import holding_all_but
from spillbreak.simulation.fits import CaseFit
from spillbreak.simulation.measures import topics
from spillbreak.simulation.measures.calibration import OF_LINKS
from spillbreak.simulation.measures.measure import Measure, Scores, Where, given
from spillbreak.simulation.measures.topics import GAPS, LINKS, ON_FEATURES, ON_NOISE, PRIOR

LIKELY, SURE, Q_LEVEL = 0.5, 0.95, 0.1
"""The probabilities over which links are counted, and the q-value up to which they are."""
CLEAR = Where(suite=("real_noise", "stress", "features", "breaks"))
"""The cases whose network is a few clear links, or none."""


def _found(fit: CaseFit) -> Flags:
    """The likely links, or the nonzero effects of a method that gives no probabilities."""
    if fit.network.probability is None:
        return fit.scored(fit.network.effect) != 0
    return fit.scored(fit.network.probability) > LIKELY


def _sure(fit: CaseFit) -> Flags:
    return fit.scored(given(fit.network.probability)) > SURE


def _discovered(fit: CaseFit) -> Flags:
    """The pairs with a low q-value in a user's table. A draw's units are named 0, 1, ..."""
    table, q_values = links_table(fit.estimates), np.ones(fit.network.effect.shape[:3])
    q_values[table.regime, table.receiver, table.source] = given(table.get("q_value"))
    return fit.scored(q_values) <= Q_LEVEL


def _covered(fit: CaseFit) -> Flags:
    """For each reported link, whether its interval holds the true effect."""
    bounds = given(fit.network.uncertainty if fit.draw.planted else None)
    return fit.covers(bounds)[fit.scored(fit.network.effect) != 0]


def _count(pairs: Flags) -> float | None:
    return pairs.sum() / 2 if pairs.size else None


def _recall(fit: CaseFit) -> float:
    """The share of the true links that are found."""
    return given(_found(fit)[fit.linked].mean() if fit.linked.any() else None)


def _false(fit: CaseFit) -> float | None:
    return _count(_found(fit) & ~fit.linked)


def tally(fit: CaseFit) -> Scores:
    """The totals for the calibration of links, in a case that has some."""
    if fit.network.probability is None or not fit.linked.any():
        return {}
    return OF_LINKS.tally(fit.scored(fit.network.probability), fit.linked, weight=1 / 2)


_links, _twin = partial(Measure, "links", where=CLEAR), partial(Measure, "twin")
_share = partial(_links, average=pooled_share)
_if_planted = partial(ON_FEATURES.aim, holds=holding_all_but("nothing", "known"))

true_links = _links(
    "True links",
    lambda fit: _count(_found(fit) & fit.linked) if fit.linked.any() else None,
    [topics.LIGHT_TUNNEL],
    ON_NOISE.aim("The light tunnel: true links", low=23, case="light_tunnel"),
)
recall = _links(
    "Recall",
    _recall,
    [LINKS, topics.GRANGER, GAPS],
    ON_NOISE.aim("Links of 0.3 in growth noise: recall", low=0.68, case="growth_links"),
    ON_NOISE.aim("Three real hubs: recall", low=0.98, case="hubs"),
)
complete_recall = _twin("Recall if complete", recall.in_twin("complete"), [GAPS])
gaps_cost = _twin(
    "Fall in recall",
    lambda fit: _recall(fit.twin("complete")) - _recall(fit),
    [GAPS],
    ON_FEATURES.aim("Fall in recall with a tenth missing", high=0.1),
)
shorter_recall = _twin("Recall if complete and a fifth shorter", recall.in_twin("shorter"), [GAPS])
none_recall = _twin("Recall with no covariate", recall.in_twin("none"), [PRIOR])
prior_gain = _twin(
    "Gain from the true one",
    lambda fit: _recall(fit) - _recall(fit.twin("none")),
    [PRIOR],
    ON_FEATURES.aim("Gain in recall from a true pair covariate", low=0.15),
)
useless_cost = _twin(
    "Cost of a useless one",
    lambda fit: _recall(fit.twin("none")) - _recall(fit.twin("useless")),
    [PRIOR],
    ON_FEATURES.aim("Cost in recall of a useless one", high=0.02),
)

false_links = _links(
    "False links",
    _false,
    [topics.FALSE_FINDINGS, topics.LIGHT_TUNNEL, topics.GRANGER, GAPS, PRIOR],
    ON_NOISE.aim("False links over 0.5, in a panel with none", high=4, holds="nothing"),
    ON_NOISE.aim("Three real hubs: false links", high=2, case="hubs"),
    ON_NOISE.aim("The light tunnel: false links", high=0.1, case="light_tunnel"),
)
none_false_links = _twin("False links with none", false_links.in_twin("none"), [PRIOR])
useless_false_links = _twin(
    "False links with a useless one", false_links.in_twin("useless"), [PRIOR]
)
indirect_links = Measure("links", "Links that are not direct", _false, [topics.SPATIAL_LAG])
sure_false_links = _links(
    "False links over 0.95",
    lambda fit: _count(_sure(fit) & ~fit.linked),
    [topics.FALSE_FINDINGS],
    ON_NOISE.aim("False links over 0.95, in a panel with none", high=0.2, holds="nothing"),
)

# Counts with no label of their own, and the shares that pool them over the panels.
sure_true_links = _links(
    "", lambda fit: _count(_sure(fit) & fit.linked) if fit.linked.any() else None
)
covered = _links("", lambda fit: np.sum(_covered(fit)) / 2)
uncovered = _links("", lambda fit: np.sum(~_covered(fit)) / 2)
q_true_links = _links("", lambda fit: _count(_discovered(fit) & fit.linked))
q_false_links = _links("", lambda fit: _count(_discovered(fit) & ~fit.linked))
sure_precision = _share(
    "True among links over 0.95",
    (sure_true_links, sure_false_links),
    [LINKS],
    ON_NOISE.aim(
        "Links of 0.3 in growth noise: true among those over 0.95", low=0.95, case="growth_links"
    ),
)
link_coverage = _share(
    "Coverage of reported links",
    (covered, uncovered),
    [LINKS, topics.INTERVALS],
    _if_planted("Coverage of reported links", low=0.9),
)
false_share = _share(
    "False share at q ≤ 0.1",
    (q_false_links, q_true_links),
    [LINKS, topics.INTERVALS],
    _if_planted("False share at q ≤ 0.1", high=0.12),
)
