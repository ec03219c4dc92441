"""Refuse more breaks than a panel can hold, before any time is spent on the fit."""

from numbers import Integral

from spillbreak.errors import InputError
from spillbreak.estimator.core.design import shortest_regime
from spillbreak.estimator.core.settings import Settings
from spillbreak.panel.panel import Panel
from spillbreak.text import counted


def check_room(panel: Panel, settings: Settings, breaks: int | str = "auto") -> None:
    """Raise an `InputError` if trimming leaves no room for so many `breaks`."""
    shortest = shortest_regime(panel.n_periods, settings.trim)
    most = max(panel.n_periods // shortest - 1, 0)
    if isinstance(breaks, Integral) and int(breaks) > most:
        raise InputError(
            f"There is no room for breaks={breaks}: each regime needs {shortest} of the "
            f"{panel.n_periods} periods, which allows {counted(most, 'break')} at most. "
            "Ask for fewer breaks, or lower `trim`."
        )
