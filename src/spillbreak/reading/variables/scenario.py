"""A further frame, read as the fitted one was, for a fit to predict from."""

from spillbreak.panel.panel import Panel
from spillbreak.reading.variables.frame import PreparedPanel


def scenario_of(frame: object, fitted: PreparedPanel) -> tuple[Panel, list[str]]:
    """The frame as a panel with the fitted one's units, terms and clock, and any cautions."""
    raise NotImplementedError
