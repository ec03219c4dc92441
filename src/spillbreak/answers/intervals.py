"""From an answer's draws to its 95% interval, and the words for draws that have no answer."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from spillbreak.answers.coefficients import System
from spillbreak.arrays import Flags, Floats
from spillbreak.text import label

TAIL = 0.025
FEWEST_DRAWS = 20
"""With fewer stable draws, even their range would cover under 90%, so there is no interval."""


class Answer(NamedTuple):
    table: pd.DataFrame
    cautions: list[str]
    """A sentence for each regime that is unstable, or that has unstable draws or unknown links."""


def interval(value: Floats, draws: Floats, unshrunk: Flags) -> tuple[Floats, Floats]:
    """Limits that hold the value, and the 95% interval of each of the two kinds of draw."""
    if len(draws) < FEWEST_DRAWS:
        return np.full_like(value, np.nan), np.full_like(value, np.nan)
    # With Weibull's positions, a further draw has the stated chance of falling inside.
    limits = [
        np.quantile(draws[kind], [TAIL, 1 - TAIL], axis=0, method="weibull")
        for kind in (unshrunk, ~unshrunk)
        if kind.any()
    ]
    low, high = np.min(limits, axis=(0, 1)), np.max(limits, axis=(0, 1))
    return np.minimum(low, value), np.maximum(high, value)


def instability(system: System, regime: int, what: str) -> list[str]:
    """A sentence if the regime is unstable, or some of its draws are. `what` is the answer."""
    named, stable = _named(system, regime), system.draws.stable
    if not system.is_stable:
        return [
            f"Regime {named} is unstable: a shock never dies out, so it has no {what}. "
            "If the series are in levels, difference them."
        ]
    if stable.all():
        return []
    fate = f"They are left out of the intervals of the {what}, which assume a stable system."
    if stable.sum() < FEWEST_DRAWS:
        fate = f"Too few are left to give intervals of the {what}."
    return [f"In regime {named}, {(~stable).sum()} of {len(stable)} draws are unstable. {fate}"]


def unknown_links(system: System, regime: int, fate: str) -> list[str]:
    """A sentence if the regime's data cannot show some links. `fate` is what the answer does."""
    text = f"In regime {_named(system, regime)}, some links are unknown for lack of data. {fate}"
    return [text] * bool(system.unknown.any())


def _named(system: System, regime: int) -> str:
    periods = system.estimate.panel.periods[system.span]
    return f"{regime} ({label(periods[0])} to {label(periods[-1])})"
