"""The fits that a draw gets, and their scores. A feature may need a twin's fit to compare with."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.checks.break_test import break_test
from spillbreak.checks.cautions import cautions_by_topic
from spillbreak.checks.date_interval import date_interval
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.core.tables import links_table
from spillbreak.estimator.core.values import Dating
from spillbreak.estimator.pipeline import estimate, prepare
from spillbreak.panel.panel import Panel
from spillbreak.simulation import case_measures, shapes
from spillbreak.simulation.cases import Holds
from spillbreak.simulation.measures import LEVEL, Scores
from spillbreak.simulation.planting import PlantedPanel
from spillbreak.text import label

TEST_LEVEL = 0.05
WARNINGS = ("spatial lag", "alike sources", "factor limit")
"""The topics of the cautions that are counted."""


def fit_and_score(draw: PlantedPanel, settings: Settings) -> Scores:
    """One fit, with the model left to the method."""
    estimates = estimate(prepare(draw.panel, settings), Model())
    breaks = estimates.dating.breaks
    scores = (
        case_measures.score_breaks(breaks, draw)
        | _score_network(estimates, draw)
        | case_measures.score_private_effect(estimates.private_effects, draw)
        | case_measures.score_anchors(estimates.network, breaks, draw)
    )
    # Only a planted date is exact to the period.
    if draw.date is not None and len(breaks) == 1 and draw.planted:
        interval = date_interval(estimates, LEVEL, 0)
        scores["date_interval//coverage"] = float(draw.date in interval)
        scores["date_interval//length"] = float(len(interval))
    return scores


def _intervals(draw: PlantedPanel, settings: Settings) -> Scores:
    return _score_network(_unbroken(draw.panel, settings), draw)


def _changes(draw: PlantedPanel, settings: Settings) -> Scores:
    """A search may miss so small a break, so the links are also named with the date known."""
    told = case_measures.score_changes(_told(draw, draw.date, settings).network, draw)
    return fit_and_score(draw, settings) | {
        "twin//named_at_date": told.get("changes//named_exactly", np.nan)
    }


def _known_date(draw: PlantedPanel, settings: Settings) -> Scores:
    estimates = _told(draw, draw.tested_date, settings)
    known, searched = break_test(estimates), break_test(replace(estimates, dating=Dating(())))
    return _score_network(estimates, draw) | {
        "break_test//at_date": float(known.p_value <= TEST_LEVEL),
        "break_test//searched": float(searched.p_value <= TEST_LEVEL),
    }


def _own_lag(draw: PlantedPanel, settings: Settings) -> Scores:
    effects = _unbroken(draw.twins["plain"], settings).private_effects
    plain = case_measures.score_private_effect(effects, draw)
    return fit_and_score(draw, settings) | {
        f"twin//plain_{name}": plain[f"private_effect//{name}"] for name in ("bias", "coverage")
    }


def _gaps(draw: PlantedPanel, settings: Settings) -> Scores:
    scores = fit_and_score(draw, settings)
    complete, shorter = (
        case_measures.score_links(_unbroken(draw.twins[name], settings).network, draw)
        for name in ("complete", "shorter")
    )
    return scores | {
        "twin//complete_recall": complete["links//recall"],
        "twin//gaps_cost": complete["links//recall"] - scores["links//recall"],
        "twin//shorter_recall": shorter["links//recall"],
    }


def _prior(draw: PlantedPanel, settings: Settings) -> Scores:
    assert draw.prior_weight is not None
    true, none, useless = (
        _unbroken(panel, settings)
        for panel in (draw.panel, draw.twins["none"], draw.twins["useless"])
    )
    scores = _score_network(true, draw)
    without, misled = (case_measures.score_links(each.network, draw) for each in (none, useless))
    return (
        scores
        | case_measures.score_weight(true.network, draw.prior_weight, "true")
        | case_measures.score_weight(useless.network, 0.0, "useless")
        | {
            "twin//none_recall": without["links//recall"],
            "twin//prior_gain": scores["links//recall"] - without["links//recall"],
            "twin//useless_cost": without["links//recall"] - misled["links//recall"],
            "twin//none_false_links": without["links//false_links"],
            "twin//useless_false_links": misled["links//false_links"],
        }
    )


def _weak(draw: PlantedPanel, settings: Settings) -> Scores:
    estimates = _unbroken(draw.panel, settings)
    return _score_fit(estimates) | case_measures.score_weak_links(estimates.network, draw)


def _channel(draw: PlantedPanel, settings: Settings) -> Scores:
    true, shuffled = (_unbroken(panel, settings) for panel in (draw.panel, draw.twins["shuffled"]))
    scores = case_measures.score_channel(true.network, shapes.CHANNEL_EFFECT)
    if effects := shuffled.network.channels:
        scores["twin//false_channel"] = float(effects.p_value[0, 0, 1] <= TEST_LEVEL)
    return _score_fit(true) | scores


def _spatial_lag(draw: PlantedPanel, settings: Settings) -> Scores:
    lagged, sound = (_unbroken(panel, settings) for panel in (draw.panel, draw.twins["sound"]))
    indirect = case_measures.score_links(lagged.network, draw)["links//false_links"]
    return _score_fit(lagged) | {
        "links//indirect_links": indirect,
        "twin//sound_warned": float("spatial lag" in cautions_by_topic(sound)),
    }


def _alike(draw: PlantedPanel, settings: Settings) -> Scores:
    estimates = _unbroken(draw.panel, settings)
    return _score_fit(estimates) | case_measures.score_alike(estimates.network)


FITS: dict[Holds, Callable[[PlantedPanel, Settings], Scores]] = {
    "intervals": _intervals,
    "changes": _changes,
    "known_date": _known_date,
    "own_lags": _own_lag,
    "gaps": _gaps,
    "prior": _prior,
    "weak": _weak,
    "channel": _channel,
    "spatial_lag": _spatial_lag,
    "alike": _alike,
}
"""For the cases that need other than `fit_and_score`."""


def _unbroken(panel: Panel, settings: Settings) -> Estimates:
    return estimate(prepare(panel, settings), Model(breaks=0))


def _told(draw: PlantedPanel, date: int | None, settings: Settings) -> Estimates:
    assert date is not None
    model = Model(break_dates=(label(draw.panel.periods[date - 1]),))
    return estimate(prepare(draw.panel, settings), model)


def _score_fit(estimates: Estimates) -> Scores:
    """What a fit says of itself."""
    scores = {"fit//converged": float(estimates.network.converged)}
    if estimates.network.probability is None:
        return scores
    given = cautions_by_topic(estimates)
    return scores | {f"warned//{each.replace(' ', '_')}": float(each in given) for each in WARNINGS}


def _score_network(estimates: Estimates, draw: PlantedPanel) -> Scores:
    network = estimates.network
    return (
        _score_fit(estimates)
        | case_measures.score_links(network, draw)
        | case_measures.score_intervals(network, draw)
        | case_measures.score_q_values(_q_values(estimates), draw)
        | case_measures.score_changes(network, draw)
    )


def _q_values(estimates: Estimates) -> Floats | None:
    """Regimes × receivers × sources, as a user's table gives them. A draw's units are 0, 1, ..."""
    table = links_table(estimates)
    if "q_value" not in table:
        return None
    q_values = np.ones(estimates.network.effect.shape[:3])
    q_values[table.regime, table.receiver, table.source] = table.q_value
    return q_values
