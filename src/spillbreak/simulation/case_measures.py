"""How close a fit with any number of breaks came to a case's truth. Names are as in `measures`."""

import numpy as np
from scipy.special import stdtrit

from spillbreak.arrays import Floats
from spillbreak.estimator.core.values import Breaks, Network, PrivateEffects
from spillbreak.simulation.measures import LEVEL, Scores, tally_probabilities
from spillbreak.simulation.planting import PlantedPanel
from spillbreak.simulation.shapes import ALIKE, THEIR_RECEIVER

LIKELY, SURE = 0.5, 0.95
"""The probabilities over which links are counted."""
Q_LEVEL = 0.1
EVEN = (0.35, 0.65)
"""The probabilities that two sources which share a link should each have."""
NEGLIGIBLE = 0.05
"""The largest link, or change in one, that leaves a currency's peg as it was."""


def score_breaks(found: Breaks, draw: PlantedPanel) -> Scores:
    if draw.date is None:
        return {"breaks//false_break": float(bool(found))}
    dated = len(found) == 1 and abs(found[0].position - draw.date) <= draw.tolerance
    return {"breaks//one_break": float(len(found) == 1), "breaks//dated": float(dated)}


def score_links(network: Network, draw: PlantedPanel) -> Scores:
    """The first regime against the true first and the last against the true last, averaged."""
    if not draw.counted.any():
        return {}
    true = draw.links[[0, -1]][:, draw.counted] != 0
    if network.probability is None:
        found, scores = network.effect[[0, -1], :, :, 0][:, draw.counted] != 0, {}
    else:
        probability = network.probability[[0, -1], :, :, 0][:, draw.counted]
        found, sure = probability > LIKELY, probability > SURE
        totals = {"links//sure_false_links": float(np.sum(sure & ~true))}
        if true.any():
            totals["links//sure_true_links"] = float(np.sum(sure & true))
            totals |= tally_probabilities(probability.ravel(), true.ravel())
        scores = {name: total / 2 for name, total in totals.items()}
    scores["links//false_links"] = float(np.sum(found & ~true) / 2)
    if true.any():
        scores["links//true_links"] = float(np.sum(found & true) / 2)
        scores["links//recall"] = float(found[true].mean())
    return scores


def score_intervals(network: Network, draw: PlantedPanel) -> Scores:
    """Among the reported links. A false one is covered only if its interval holds zero."""
    if network.uncertainty is None or not draw.planted:
        return {}
    true, intervals = draw.links[[0, -1]][:, draw.counted], network.uncertainty
    effect, low, high = (
        each[[0, -1], :, :, 0][:, draw.counted]
        for each in (network.effect, intervals.low, intervals.high)
    )
    covered = ((low <= true) & (true <= high))[effect != 0]
    return {
        "links//covered": float(covered.sum() / 2),
        "links//uncovered": float(np.sum(~covered) / 2),
    }


def score_weak_links(network: Network, draw: PlantedPanel) -> Scores:
    """Of all the true links, reported or not, in a fit with no break."""
    true, at = draw.links[0], np.s_[0, :, :, 0]
    mean = network.effect if network.mean is None else network.mean
    scores = {"weak//total_share": float(mean[at][draw.counted].sum() / true.sum())}
    if intervals := network.uncertainty:
        covered = (intervals.low[at] <= true) & (true <= intervals.high[at])
        scores["weak//weak_coverage"] = float(covered[true != 0].mean())
    return scores


def score_channel(network: Network, true: float) -> Scores:
    """Of the one channel's coefficient, in a fit with no break."""
    if (effects := network.channels) is None:
        return {}
    at = 0, 0, 1
    covered = effects.uncertainty.low[at] <= true <= effects.uncertainty.high[at]
    return {
        "channel//channel_bias": float(effects.estimate[at] - true),
        "channel//channel_coverage": float(covered),
    }


def score_alike(network: Network) -> Scores:
    """Of the link that either of two sources would fit, in a fit with no break."""
    if network.probability is None:
        return {}
    chances = network.probability[0, THEIR_RECEIVER, ALIKE, 0]
    return {
        "alike//false_source": float(chances[1]),
        "alike//even": float(EVEN[0] <= chances.min() and chances.max() <= EVEN[1]),
    }


def score_q_values(q_values: Floats | None, draw: PlantedPanel) -> Scores:
    """`q_values` is regimes × receivers × sources."""
    if q_values is None or not draw.counted.any():
        return {}
    true = (draw.links[[0, -1]] != 0)[(q_values[[0, -1]] <= Q_LEVEL) & draw.counted]
    return {
        "links//q_true_links": float(true.sum() / 2),
        "links//q_false_links": float(np.sum(~true) / 2),
    }


def score_changes(network: Network, draw: PlantedPanel) -> Scores:
    """A fit that does not have exactly one break names no change, and has none to calibrate."""
    if network.changed is None or draw.date is None or not draw.planted:
        return {}
    if len(network.changed) != 1:
        return {"changes//named_exactly": 0.0, "changes//changes_found": 0.0}
    true = (draw.links[0] != draw.links[-1])[draw.counted]
    probability = network.changed[0, :, :, 0][draw.counted]
    named = probability > LIKELY
    return tally_probabilities(probability, true, "change_calibration") | {
        "changes//named_exactly": float((named == true).all()),
        "changes//changes_found": float(named[true].mean()),
        "changes//false_changes": float(np.sum(named & ~true)),
    }


def score_weight(network: Network, true: float, name: str) -> Scores:
    """Of the one covariate in the prior on links."""
    if (weights := network.prior_weights) is None:
        return {}
    covered = weights.uncertainty.low[0] <= true <= weights.uncertainty.high[0]
    return {
        f"weight//{name}_bias": float(weights.estimate[0] - true),
        f"weight//{name}_coverage": float(covered),
    }


def score_private_effect(effects: PrivateEffects, draw: PlantedPanel) -> Scores:
    """Where a false break splits the effect, each part counts by its share of the periods."""
    if draw.private_effect is None:
        return {}
    at, lengths = np.s_[:, 0, 0], [span.stop - span.start for span in effects.spans]
    error = effects.estimate[at] - draw.private_effect
    margin = stdtrit(effects.degrees_of_freedom[at], (1 + LEVEL) / 2) * effects.std_error[at]
    measured = {"bias": error, "squared_error": error**2, "coverage": np.abs(error) <= margin}
    return {
        f"private_effect//{name}": float(np.average(values, weights=lengths))
        for name, values in measured.items()
    }


def score_anchors(network: Network, found: Breaks, draw: PlantedPanel) -> Scores:
    """Whether the pegs that held are left alone. A fit with no break does that for nothing."""
    if not draw.anchors:
        return {}
    unchanged = True
    for receiver, anchor in draw.anchors:
        effects = network.effect[:, receiver, :, 0]
        others = np.abs(np.delete(effects, anchor, axis=1)) > NEGLIGIBLE
        unchanged &= bool(np.ptp(effects[:, anchor]) < NEGLIGIBLE and (others == others[0]).all())
    dated = score_breaks(found, draw)["breaks//dated"]
    scores = {"anchors//dated_and_unchanged": dated * unchanged}
    return scores | ({"anchors//unchanged": float(unchanged)} if found else {})
