"""A fall in density is drawn where its axis says that it is, however large a rise it may be."""

import numpy as np
import pandas as pd
import pytest
from drawn import estimates_with

from spillbreak.checks.placebo import Placebo
from spillbreak.checks.readings import Readings
from spillbreak.checks.tally import Reading
from spillbreak.plots.style import new_figure
from spillbreak.report.checks.figures import placebo_histogram, specification_curves


@pytest.mark.parametrize("real", [0.6, -1.7, -24.0])
def test_the_real_fall_and_each_placebo_have_their_own_place(real):
    key = {"design": "fixed", "statistic": "fall_in_density", "break": 1}
    falls = np.array([1, 0.33, -2.9, real])
    placebo = Placebo(pd.DataFrame([{**key, "real": real}]), pd.DataFrame({**key, "value": falls}))
    ax = placebo_histogram(new_figure().add_subplot(), placebo, placebo.table.iloc[0])
    assert ax.lines[0].get_xdata()[0] == real
    assert ax.get_xlim()[0] < falls.min() and ax.get_xlim()[1] > 1
    for bar in ax.patches:
        inside = (bar.get_x() <= falls) & (falls < bar.get_x() + bar.get_width())
        assert bar.get_height() == inside.sum()
    assert sum(bar.get_height() for bar in ax.patches) == len(falls)
    assert ("log scale" in ax.get_xlabel()) == (ax.get_xscale() != "linear") == (real < -3)


def test_a_specification_curve_draws_a_rise_at_its_value():
    def reading(links_after):
        effect = np.zeros((2, 12, 12))
        effect[0, 1, 0] = effect[1, 1 : 1 + links_after, 0] = 1
        return Reading({"trim": links_after}, estimates_with(effect, [(5, "spillover")]))

    curve = specification_curves(Readings(tuple(map(reading, [3, 1, 11])))).axes[1]
    assert list(curve.lines[1].get_ydata()) == [-2, 0, -10]
    assert curve.get_ylim()[0] < -10 and "log scale" in curve.get_title()
