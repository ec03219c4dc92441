"""The table of receivers by sources."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from made_up import made_up_estimates
from planted import planted_panel
from stages import fitted
from written_down import five_units, with_links, with_roles

from spillbreak.estimator.core.values import Network, Uncertainty
from spillbreak.estimator.methods import settings_for
from spillbreak.number_text import MISSING
from spillbreak.panel.panel import PriorKnowledge
from spillbreak.report.fit.link_matrix import link_matrix
from spillbreak.report.fit.slots import slots


def entries(fit):
    return [link_matrix(s) for s in slots({"main": fit}) if s.exhibit.name == "link_matrix"]


def scaled(fit, factor):
    network = fit.network
    spread = Uncertainty(*(factor * each for each in vars(network.uncertainty).values()))
    network = replace(network, effect=factor * network.effect, uncertainty=spread)
    return replace(fit, network=network)


def test_a_cell_is_the_mean_over_its_standard_error_and_distinct_links_are_marked():
    fit = five_units()
    mean = np.where(fit.network.effect != 0, fit.network.effect, 0.04)
    table = entries(replace(fit, network=replace(fit.network, mean=mean)))[0].item
    assert table.header()[-1] == [(name, 1) for name in ["Receiver", *"ABCDE"]]
    (first, before), (second, after) = table.body()
    assert (first, second) == ("1990 to 2001", "2002 to 2019")
    assert before[:2] == [["A", "0.04", "0.04", "0.04", "0.50†", "0.04"], ["", *["(0.12)"] * 5]]
    assert [row[1] for row in before[::2]] == ["0.04", "2.00†", "−1.00†", "0.04", "0.04"]
    assert [row[1] for row in after[::2]] == ["0.04", "1.00†", "0.04", "0.04", "0.04"]
    assert table.numeric() == [False, *[True] * 5]
    assert "posterior mean" in table.note and "ruled out" not in table.note


def test_point_values_have_a_table_for_each_x_and_a_panel_for_each_distinct_network():
    fit = made_up_estimates(x_names=("rd", "ads"), breaks=((9, "private"), (20, "spillover")))
    fit = with_roles(replace(fit, network=Network(fit.network.effect)), slice(0, 2), slice(1, 5))
    for at, (x, entry) in enumerate(zip(["rd", "ads"], entries(fit), strict=True)):
        table, effect = entry.item, fit.network.effect[[0, 2], 1:, :2, at]
        assert [heading for heading, _ in table.body()] == ["1990 to 2009", "2010 to 2019"]
        assert [text for text, _ in table.header()[-1]] == ["Receiver", "A", "B"]
        assert [row[0] for row in table.rows()] == [*"BCDE"] * 2
        cells = [float(cell.replace("−", "-")) for row in table.rows() for cell in row[1:]]
        assert cells == pytest.approx(effect.ravel(), abs=5e-4)
        assert list(table.frame["effect"]) == list(effect.ravel())
        assert f"source's {x} " in table.note and "no standard errors" in table.note


@pytest.mark.parametrize(
    ("factor", "ending", "cells"),
    [
        (1e-9, "source, in units of 1e−09", ["2.00†", "(0.12)"]),
        (0.016, "source", ["0.0320†", "(0.0020)"]),
        (4000, "source", ["8,000†", "(500)"]),
        (4e12, "source, in units of 1e+12", ["8.00†", "(0.50)"]),
    ],
)
def test_any_scale_keeps_its_digits(factor, ending, cells):
    table = entries(scaled(five_units(), factor))[0].item
    assert table.title.endswith(ending)
    assert [row[1] for row in table.rows()[2:4]] == cells


def test_a_receiver_on_a_far_smaller_scale_is_not_rounded_to_zero():
    factor = np.array([1, 1e-6, 1, 1, 1])[:, None, None]
    rows = entries(scaled(five_units(), factor))[0].item.rows()
    assert [row[1] for row in rows[2:6]] == ["2.00e−06†", "(1.25e−07)", "−1.00†", "(0.12)"]


@pytest.mark.parametrize(
    "units",
    [("Receiver", "Regime", "Source", "a\nb", "a b"), (1, 1.5, 2, 3, 4), tuple(enumerate("ABCDE"))],
)
def test_no_name_of_a_unit_changes_the_cells(units):
    plain, named = (entries(five_units(each))[0].item for each in (tuple("ABCDE"), units))
    assert [row[1:] for row in named.rows()] == [row[1:] for row in plain.rows()]
    assert [text for text, _ in named.header()[-1][1:]] == [row[0] for row in named.rows()[:10:2]]


def test_a_pair_that_was_ruled_out_has_no_figure():
    panel, _ = planted_panel(4, 30, breaks=(), n_z=0)
    allowed = np.ones((4, 4), bool)
    allowed[2, 0] = False
    panel = replace(panel, link_prior=PriorKnowledge((), np.zeros((4, 4, 0)), allowed))
    table = entries(fitted(panel, settings_for("pooled", sampler_steps=10), 0))[0].item
    cells = np.array(table.rows())[:, 1:]
    assert np.array_equal(cells[::2] != MISSING, allowed)
    assert np.array_equal(cells[1::2] != "", allowed)
    assert "ruled out" in table.note


def test_a_network_too_large_to_print_is_hidden_and_its_files_say_why(tmp_path):
    fit = made_up_estimates(range(31))
    (entry,) = entries(with_links(fit, fit.network.effect))
    entry.item.save(tmp_path)
    assert entry.hidden and "too many to print" in (tmp_path / "link_matrix.tex").read_text()
    assert {"receiver", "source"} < set(pd.read_csv(tmp_path / "link_matrix.csv"))
    assert not entries(with_roles(fit, slice(0, 30), slice(1, 31)))[0].hidden
