"""What a page's network explorer shows of a fit. page/templates/explorer.js draws it."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import leading_covariate, spillover_regimes
from spillbreak.estimator.core.tables import labels_index, links_table
from spillbreak.plots.heatmap import shared_limit
from spillbreak.report.page.page import Explorer
from spillbreak.text import label

_THRESHOLDS = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99]
_MOST_PAIRS = 3000
"""The most pairs shown for one regime and covariate. More would make the page large and slow."""
_FIELDS = ["source", "receiver", "effect", "low", "high", "probability", "q_value"]


def network_explorer(fit: Estimates, tag: str = "") -> Explorer:
    return Explorer(f"explorer{tag}", partial(_data, fit))


def _data(fit: Estimates) -> dict[str, Any]:
    """The JSON that the explorer's script reads.

    Its `links` is regimes × covariates × pairs × `fields`, with units given by their positions.
    """
    panel, regimes = fit.panel, spillover_regimes(fit)
    pairs = _worth_showing(fit)
    fields = [name for name in _FIELDS if name in pairs]
    networks = [
        [
            pairs.loc[(pairs["regime"] == regime.number) & (pairs["covariate"] == name), fields]
            for name in panel.x_names
        ]
        for regime in regimes
    ]
    by_probability = "probability" in pairs
    note = (
        "Point at a link for its figures, and click on it to pick its source. Drag to zoom in, and "
        "double-click to zoom out. On a touch screen, first tap the magnifying glass."
    )
    if by_probability:
        note += " A hollow circle is a pair that the fit does not report as a link."
    if any(len(each) > _MOST_PAIRS for row in networks for each in row):
        note += (
            f" Only a network's {_MOST_PAIRS:,} {'likeliest' if by_probability else 'largest'} "
            "links are shown and counted here. links.csv has all."
        )
    return {
        "units": [label(unit) for unit in panel.units],
        "sources": np.flatnonzero(panel.is_source).tolist(),
        "receivers": np.flatnonzero(panel.is_receiver).tolist(),
        "regimes": [regime.label for regime in regimes],
        "covariates": [label(name) for name in panel.x_names],
        "first_covariate": leading_covariate(fit),
        "limits": [_rounded(shared_limit(each)) for each in np.moveaxis(fit.network.effect, -1, 0)],
        "probabilities": _THRESHOLDS,
        "fields": fields,
        "links": [[_rows(each.head(_MOST_PAIRS)) for each in row] for row in networks],
        "note": note,
    }


def _worth_showing(fit: Estimates) -> pd.DataFrame:
    """The pairs that can pass a threshold, the likeliest or else the largest first."""
    pairs = links_table(fit)
    if "probability" in pairs:
        pairs = pairs[pairs["probability"] >= _THRESHOLDS[0]]
    else:
        pairs = pairs[pairs["effect"] != 0]
    order = [name for name in ("probability", "effect") if name in pairs]
    pairs = pairs.sort_values(order, key=np.abs, ascending=False, kind="stable")
    units = labels_index(fit.panel.units)
    return pairs.assign(**{end: units.get_indexer(pairs[end]) for end in ("source", "receiver")})


def _rows(pairs: pd.DataFrame) -> list[list[float]]:
    shown = {name: pairs[name].map(_rounded) for name in ("effect", "low", "high") if name in pairs}
    if "probability" in pairs:
        # Rounded down, so that no pair passes a threshold by rounding.
        shown["probability"] = np.floor(pairs["probability"] * 1000) / 1000
        shown["q_value"] = pairs["q_value"].round(3)
    return pairs.assign(**shown).to_dict("split")["data"]


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
