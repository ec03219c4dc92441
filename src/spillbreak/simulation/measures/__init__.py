"""The measures of the Monte Carlo study. Each is declared once, in the module of its subject."""

from collections.abc import Mapping
from itertools import product

import numpy as np
import pandas as pd

from spillbreak.simulation.fits import REGIMES, CaseFit, DesignFit
from spillbreak.simulation.measures import breaks, designs, effects, features, links
from spillbreak.simulation.measures.measure import Measure, Scores, Where, listed
from spillbreak.simulation.measures.topics import IN_DESIGNS

CELL = ["table", "regime", "measure"]
MEASURES: list[Measure] = []
"""In the order of their declaration, which is that of the report's columns and rows."""
for _module in (designs, links, effects, breaks, features):
    for _name, _each in vars(_module).items():
        if isinstance(_each, Measure) and _each not in MEASURES:
            _each.name = _name
            MEASURES.append(_each)


def score(fit: DesignFit | CaseFit, labels: Mapping[str, object]) -> Scores:
    """One fit's scores on the measures that apply to its `labels`, and its calibration's totals."""

    def applies(where: Where) -> bool:
        return all(labels.get(key) in values for key, values in listed(where).items())

    parts = [each.scores(fit) for each in MEASURES if applies(each.where)]
    if isinstance(fit, CaseFit) and applies(links.CLEAR):
        parts += [links.tally(fit), breaks.tally(fit)]
    if isinstance(fit, DesignFit) and applies(IN_DESIGNS):
        parts.append(designs.tally(fit))
    return {name: value for part in parts for name, value in part.items()}


def average(scores: pd.DataFrame) -> pd.DataFrame:
    """The cells of one design or case, from a frame with a row a replication and a column a score.

    A cell is one measure in one regime, and its `declaration` is the `Measure`.
    """
    cells, held = [], dict(zip(scores, scores.to_numpy(float).T, strict=True))
    for each, regime in product(MEASURES, REGIMES):
        columns = [part.column(regime) for part in ([each] if callable(each.score) else each.score)]
        if each.average and all(name in held for name in columns):
            scored = ~np.isnan([held[name] for name in columns]).any(axis=0)
            if scored.any() and (found := each.average(*(held[name][scored] for name in columns))):
                cells.append((columns, (each.table, regime, each.name, *found, scored.sum(), each)))
    rows = [row for _, row in sorted(cells, key=lambda cell: cell[0])]
    frame = pd.DataFrame(rows, columns=[*CELL, "value", "std_error", "reps", "declaration"])
    return frame.astype({"value": float, "std_error": float, "reps": int})
