"""The table of a study's specifications."""

from dataclasses import replace

import pytest
from planted import planted_panel

from spillbreak.answers.effects import effects
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.methods import settings_for
from spillbreak.estimator.pipeline import estimate, prepare
from spillbreak.number_text import number
from spillbreak.report.study.specifications import SpecificationColumn, side_by_side

PANEL = planted_panel(n_units=4, n_periods=30, breaks=((12, "spillover"),), density=0.4)[0]
NAMES = {"x": "R&D", "z": None}


@pytest.fixture(scope="module")
def fits():
    known = Model(break_dates=(str(PANEL.periods[11]),), break_in="spillover")
    other = replace(PANEL, x_names=("patents",), z=PANEL.z[..., :0], z_names=())
    return (
        estimate(prepare(PANEL, settings_for("pooled", sampler_steps=10)), known),
        estimate(prepare(other, settings_for("published")), Model(breaks=0)),
    )


def test_each_column_has_its_own_regimes_variables_and_errors(fits):
    pooled, published = fits
    other = SpecificationColumn("5% & more", published, "x: patents", cautions=["Beware."])
    table, blocks = side_by_side([SpecificationColumn(None, pooled), other], NAMES)
    assert table.header() == [
        [("", 1), ("pooled", 1), ("published", 1)],
        [("", 1), ("(1) The study", 1), ("(2) 5% & more", 1)],
    ]
    parts, periods = dict(table.body()), list(map(str, PANEL.periods))
    assert parts[""] == [["Break after", periods[11], "–"]]
    assert parts["Regime 0"][1] == ["To", periods[11], periods[-1]]
    assert parts["Regime 1"][0] == ["From", periods[12], ""]
    assert parts["Sample"] == [["Units", "4", "4"], ["Periods", "30", "30"]]

    total = effects(pooled).table.query("regime == 1 and term == 'total'").iloc[0]
    at = parts["Regime 1"].index(["Total, R&D", number(total["estimate"]), ""])
    assert parts["Regime 1"][at + 1] == ["", f"({number(total['std_error'])})", ""]
    private = number(pooled.private_effects.estimate[-1, 0, 0])
    assert [f"Private, {PANEL.z_names[0]}", private, ""] in parts["Regime 1"]
    assert table.frame.query("term == 'total'")["estimate"].iloc[1] == total["estimate"]

    assert table.note.startswith("(2) has x: patents.") and r"5\% \& more" in table.latex()
    assert blocks[-1].blocks[0].items == ["(2) published: Beware."]


def test_too_many_fits_for_a_page_give_each_method_a_panel(fits):
    columns = [SpecificationColumn(name, fit) for name in (None, *"abcd") for fit in fits]
    table, _ = side_by_side(columns, NAMES)
    assert len(table.columns) == 1 + 5
    assert [part for part, _ in table.body()] == [
        *("The pooled method", "Regime 0", "Regime 1", "Sample"),
        *("The published method", "Regime 0", "Sample"),
    ]
