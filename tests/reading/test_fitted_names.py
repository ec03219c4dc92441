"""A variable's name, with the log and the difference that were taken of it."""

from types import SimpleNamespace

import pytest
from firms import ROLES, firms

from spillbreak.reading.options import PanelOptions
from spillbreak.reading.variables.frame import prepare_panel
from spillbreak.report.words import Names

FRAME = firms(range(2001, 2013)).assign(rd=lambda f: f["rd"].abs(), ads=lambda f: f["rd"] ** 3)
BOTH = {"log": True, "difference": True}


def panel_with(**options):
    return prepare_panel(FRAME, PanelOptions(**ROLES | options)).panel


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "rd on sales"),
        (BOTH, "the log change in rd on the log change in sales"),
        ({"log": "RD", "difference": "sales"}, "the log of rd on the change in sales"),
        ({"x": ["rd", "ads"], "log": "rd"}, "ads and the log of rd on sales"),
        ({"lags": [0, 1], "difference": "rd"}, "the changes in rd and rd(-1) on sales"),
        ({"x": "sales", "lags": 1, "log": "sales"}, "the log of sales(-1) on the log of sales"),
    ],
)
def test_each_variable_is_named_with_its_own_steps(options, words):
    panel = panel_with(**options)
    assert Names.of(SimpleNamespace(panel=panel)).x_on_y(panel) == words


def test_a_label_stands_as_it_is_and_the_terms_keep_their_names():
    panel = panel_with(**BOTH, own_lags=1)
    names = Names.of(SimpleNamespace(panel=panel), y="sales growth")
    assert names.x_on_y(panel) == "the log change in rd on sales growth"
    assert (panel.y_name, panel.x_names, panel.z_names) == (
        "sales",
        ("rd",),
        ("staff", "sales(-1)"),
    )
    assert panel.fitted_name("sales(-1)") == "the log change in sales(-1)"
