from itertools import pairwise

import numpy as np
import pytest
from made_up import made_up_estimates
from matplotlib.patches import FancyArrowPatch
from stages import given

from spillbreak import Result
from spillbreak.estimator.methods import settings_for
from spillbreak.plots.figures import criterion_figure, graphs_figure, heatmaps_figure
from spillbreak.plots.style import new_figure, save_figure

pytestmark = pytest.mark.filterwarnings("error")


def axes():
    return new_figure(5, 5).add_subplot()


@pytest.mark.parametrize("plot", ["heatmap", "network", "objective", "criterion"])
def test_each_plot_draws_on_the_axes_that_it_is_given(plot):
    ax = axes()
    assert getattr(Result(made_up_estimates()), f"plot_{plot}")(ax=ax) is ax
    assert ax.has_data()


def test_regimes_share_a_scale_and_receivers_are_rows():
    result = Result(made_up_estimates())
    images = [result.plot_heatmap(regime, ax=axes()).images[0] for regime in (0, 1)]
    assert images[0].get_clim() == images[1].get_clim()
    np.testing.assert_array_equal(images[1].get_array().filled(0), result.network(1))
    assert images[0].axes.get_ylabel() == "Receiver"
    assert result.plot_heatmap(limit=3, ax=axes()).images[0].get_clim() == (-3, 3)
    assert result.plot_heatmap(probability=True, ax=axes()).images[0].get_clim() == (0, 1)


def test_an_arrow_runs_from_the_source_to_the_receiver():
    estimates = made_up_estimates(units="NESW", links_a_unit=0)
    estimates.network.effect[0, 1, 0] = 1  # E receives from N
    ax = Result(estimates).plot_network(0, ax=axes())
    (arrow,) = ax.findobj(lambda each: isinstance(each, FancyArrowPatch))
    start, tip = arrow.get_path().vertices[[0, -2]]
    assert start == pytest.approx([0, 1], abs=0.15) and tip == pytest.approx([1, 0], abs=0.15)


def test_the_head_of_the_weakest_arrow_can_be_seen():
    estimates = made_up_estimates(units="NESW", links_a_unit=0)
    estimates.network.effect[0, [1, 2], 0, 0] = 0.01, 1
    ax = Result(estimates).plot_network(0, ax=axes())
    weakest = ax.findobj(FancyArrowPatch)[0]
    tip, corner = ax.transData.transform(weakest.get_path().vertices[[-3, -2]])
    assert np.hypot(*(tip - corner)) * 72 / ax.figure.dpi > 5


@pytest.mark.slow
@pytest.mark.parametrize("count", [6, 30])
@pytest.mark.parametrize("draw", [heatmaps_figure, graphs_figure])
def test_long_names_are_drawn_whole_and_inside_the_figure(draw, count):
    units = [f"Saint Vincent and the Grenadines, part {at}" for at in range(count)]
    figure = draw(made_up_estimates(units))
    figure.draw_without_rendering()
    names = [*figure.axes[0].texts] or figure.axes[0].get_yticklabels()
    assert [name.get_text().replace("\n", " ") for name in names] == units
    corners = np.vstack([name.get_window_extent().corners() for name in names])
    assert figure.bbox.count_contains(corners) == len(corners)
    title = figure.axes[0].title.get_window_extent()
    assert not title.count_overlaps([name.get_window_extent() for name in names])


def test_the_objective_is_lowest_over_the_label_of_the_break_date():
    ax = Result(made_up_estimates()).plot_objective(ax=axes())
    at, values = ax.lines[1].get_data()
    assert ax.xaxis.get_major_formatter()(at[np.argmin(values)]) == "2001"


@pytest.mark.slow
@pytest.mark.parametrize("count", [5, 48, 200])
def test_names_are_large_enough_to_read_and_do_not_overlap(count):
    figure = heatmaps_figure(made_up_estimates([f"firm {n}" for n in range(count)], breaks=()))
    figure.draw_without_rendering()
    names = figure.axes[0].get_yticklabels()
    assert len(names) >= min(count, 60)
    assert names[0].get_fontsize() >= 5.5
    middles = [name.get_window_extent().corners()[:, 1].mean() * 72 / figure.dpi for name in names]
    assert all(
        upper - lower >= 0.95 * names[0].get_fontsize() for upper, lower in pairwise(middles)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "shape",
    [
        {"breaks": (), "links_a_unit": 0, "z_names": ()},
        {
            "breaks": ((9, "both"), (20, "private")),
            "groups": 2,
            # Each of these would stop matplotlib if it were read as mathematics.
            "units": (r"$\bad$", "a$_^$", r"\$x^$", "Côte", "=1"),
            "x_names": (r"../$\x$", "rd"),
            "periods": tuple(rf"$\t{n}$" for n in range(30)),
        },
    ],
    ids=["empty", "awkward"],
)
def test_every_figure_can_be_drawn(shape):
    estimates = made_up_estimates(**shape)
    heatmaps, graphs = heatmaps_figure(estimates), graphs_figure(estimates)
    # A break in the private effect alone starts no new network.
    assert len(heatmaps.axes) == len(graphs.axes) == (2 if shape["breaks"] else 1)
    objective = Result(estimates).plot_objective(ax=axes()).figure
    for figure in (heatmaps, graphs, objective, criterion_figure(estimates)):
        figure.draw_without_rendering()


def test_a_saved_figure_has_the_same_bytes_each_time(tmp_path):
    for name in "ab":
        ax = Result(made_up_estimates()).plot_criterion(ax=axes())
        save_figure(ax.figure, tmp_path / f"{name}.png", tmp_path / f"{name}.pdf")
    for kind in ("png", "pdf"):
        assert (tmp_path / f"a.{kind}").read_bytes() == (tmp_path / f"b.{kind}").read_bytes()
    assert b"CreationDate" not in (tmp_path / "a.pdf").read_bytes()


@pytest.mark.parametrize("figure", [heatmaps_figure, graphs_figure])
def test_many_regimes_go_in_rows_of_three(figure):
    estimates = made_up_estimates(breaks=[(at, "spillover") for at in range(4, 28, 4)])
    places = [ax.get_subplotspec().get_geometry()[:3] for ax in figure(estimates).axes]
    assert places == [(3, 3, at) for at in range(7)]


def test_only_an_information_criterion_is_called_one():
    sequential = made_up_estimates()
    other = given(sequential, settings=settings_for("published"))
    labels = [Result(each).plot_criterion(ax=axes()).get_ylabel() for each in (sequential, other)]
    assert labels == ["Running sum of log(p / level)", "Information criterion"]
