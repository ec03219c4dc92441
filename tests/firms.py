"""A small table of firms with awkward ids, and ways to save and read it."""

import numpy as np
import pandas as pd

from spillbreak.reading.options import PanelOptions
from spillbreak.reading.read import read_panel
from spillbreak.reading.variables.frame import options_for, prepare_panel

FIRMS = ("007", "Côte, Inc", "Müller AG", "NA")
YEARS = tuple(range(2001, 2009))
ROLES = {"unit": "firm", "time": "year", "y": "sales", "x": "rd", "z": "staff"}


def firms(periods=YEARS, units=FIRMS):
    """Sorted as a panel is, so that a column reshapes to units × periods."""
    rng = np.random.default_rng(0)
    frame = pd.DataFrame([(u, t) for u in units for t in periods], columns=["firm", "year"])
    return frame.assign(
        sales=rng.uniform(100, 5000, len(frame)).round(2),
        rd=rng.normal(size=len(frame)).round(4),
        staff=rng.integers(500, 3000, len(frame)),
    )


def read(path, **options):
    return read_panel(path, PanelOptions(**ROLES | options))


def saved(folder, content, name="panel.csv"):
    """Write a frame, text or bytes, and return the path."""
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False, lineterminator="\n")
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def assert_holds(panel, frame):
    """The panel has exactly the labels and numbers of a frame that is in panel order."""
    assert panel.units == tuple(frame["firm"].unique())
    assert panel.periods == tuple(frame["year"].unique())
    for name, values in [("sales", panel.y), ("rd", panel.x[..., 0]), ("staff", panel.z[..., 0])]:
        np.testing.assert_array_equal(values.T.ravel(), frame[name])


def panel_of(frame, unit, time, y, x, z=None):
    return prepare_panel(frame, options_for(unit, time, y, x, z)).panel
