import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from publishers import csv, rd_frame

from spillbreak.errors import InputError
from spillbreak.panel.gaps import fill_gaps
from spillbreak.sources.construction import Construction
from spillbreak.sources.country_panel import build_panel, spending_series
from spillbreak.sources.editions import with_edition
from spillbreak.sources.levels import join_levels
from spillbreak.sources.sample import CountrySample

GAP = np.nan


def levels_of(share, first=2000, last=None, breaks=(), filler=None):
    """One country from 2000 on, whose GDP doubles each year."""
    keys = pd.DataFrame({"country": "AUS", "year": 2000 + np.arange(len(share))})
    doubling = 100 * 2.0 ** np.arange(len(share))
    tables = {
        "pwt": keys.assign(tfp=doubling, gdp=doubling, human_capital=2.0),
        "rd": keys.assign(share=share, series_break=keys["year"].isin(breaks)).dropna(),
    }
    if filler:
        tables["gap_filler"] = keys.assign(filler=filler).dropna()
    return join_levels(tables, CountrySample(["AUS"], first, last), "rd")


def growth(levels, **choices):
    return np.exp(build_panel(levels, Construction(**choices)).x[:, 0, 0]).tolist()


def test_the_share_or_the_spending_is_interpolated():
    levels = levels_of([1, GAP, 3])
    assert growth(levels) == pytest.approx([4, 3])
    assert growth(levels, interpolate="spending") == pytest.approx([6.5, 12 / 6.5])


def test_leading_gaps_are_held_extended_or_dropped():
    levels = levels_of([GAP, 1, 2, 4])
    assert growth(levels) == pytest.approx([2, 4, 4])
    assert growth(levels, interpolate="spending") == pytest.approx([2, 4, 4])
    assert growth(levels, leading_gaps="trend") == pytest.approx([4, 4, 4])
    assert build_panel(levels, Construction(leading_gaps="drop")).periods == (2002, 2003)


def test_a_gap_at_the_edge_of_the_sample_uses_the_years_beyond():
    series = spending_series(levels_of([1, GAP, 3, GAP, 5], 2001, 2003), Construction())
    assert series["share"].tolist() == [2, 3, 4]
    assert series["filled"].tolist() == ["interpolated", "", "interpolated"]


def test_an_open_sample_ends_where_the_data_do():
    assert build_panel(levels_of([1, 1, 1, GAP]), Construction()).periods == (2001, 2002)


def test_the_stock_accumulates_from_a_steady_state():
    levels = levels_of([1] * 11 + [3])
    # In the steady state the stock is flow × 2 / (1 + δ), and the last flow is sixfold.
    last = 0.9 + 6 * 1.1 / 2
    assert growth(levels, measure="stock", depreciation=0.1) == pytest.approx([2] * 10 + [last])


def test_a_lag_pairs_y_with_earlier_x():
    panel = build_panel(levels_of([1, 2, 3, 4]), Construction(lag=1))
    assert panel.periods == (2002, 2003)
    assert np.exp(panel.x.ravel()) == pytest.approx([4, 3])


def test_a_flagged_break_is_spliced_only_on_request():
    levels = levels_of([1, 2, 6, 12], breaks=[2002])
    assert growth(levels) == pytest.approx([4, 6, 4])
    assert growth(levels, splice_breaks=True) == pytest.approx([4, 2, 4])


@pytest.mark.parametrize("interpolate", ["share", "spending"])
def test_a_gap_filler_lends_its_growth_and_not_its_level(interpolate):
    levels = levels_of([GAP, GAP, 1, GAP, 1], filler=[GAP, 70, 210, 350, 840])
    assert growth(levels, interpolate=interpolate) == pytest.approx([2, 3, 350 / 210, 840 / 350])
    filled = spending_series(levels, Construction(interpolate=interpolate))["filled"]
    assert filled.tolist() == ["held", "gap_filler", "", "gap_filler", ""]


def test_a_filler_between_two_known_cells_meets_both():
    filled, _ = fill_gaps(np.array([1, GAP, 16]), filler=np.array([1.0, 3, 4]))
    assert filled == pytest.approx([1, 6, 16])


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.none() | st.floats(0.1, 10), min_size=1, max_size=12))
def test_filling_agrees_with_pandas_and_labels_just_what_it_fills(cells):
    series = pd.Series(cells, dtype=float)
    filled, how = fill_gaps(series.to_numpy())
    np.testing.assert_allclose(filled, series.interpolate(limit_area="inside").bfill())
    assert ((how != "") == (series.isna() & ~np.isnan(filled))).all()


def test_another_edition_replaces_the_shares_and_may_end_sooner(tmp_path):
    levels, path = levels_of([1.0] * 14), tmp_path / "older.csv"
    older = rd_frame(["AUS"], range(2000, 2012)).assign(OBS_VALUE=1.1 ** np.arange(12))
    path.write_bytes(csv(older))
    assert growth(with_edition(levels, path)) == pytest.approx([2.2] * 11)
    path.write_bytes(csv(older.assign(REF_AREA="NZL")))
    with pytest.raises(InputError, match=r"older\.csv, has no R&D spending for AUS"):
        with_edition(levels, path)
