"""Choosing the sample, and the advice on a panel that is not balanced."""

import re
import shlex
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from firms import FIRMS, ROLES, assert_holds, firms, read, saved
from hypothesis import given, settings
from hypothesis import strategies as st

import spillbreak as sb
from spillbreak import InputError
from spillbreak.reading import limits
from spillbreak.reading.formats import rows
from spillbreak.reading.screening.balance import largest_block
from spillbreak.reading.variables.frame import options_for, prepare_panel

YEARS = range(1991, 2011)
CLEAN = firms(YEARS)


def prepared(frame, **options):
    return prepare_panel(frame, options_for(**ROLES | options))


def ways_on(message):
    """The options in each piece of advice."""
    for flags in re.findall(r"\((--.*?)\)(?:\.|$)", message):
        options = {}
        for word in shlex.split(flags):
            if word.startswith("--"):
                values = options.setdefault(word[2:].replace("-", "_"), [])
            else:
                values.append(word)
        yield {name: values or True for name, values in options.items()}


def test_the_sample_is_chosen_before_anything_is_checked():
    frame = CLEAN.astype({"rd": object})
    frame.loc[(frame["firm"] == "NA") | (frame["year"] == 1991), "rd"] = "tbc"
    expected = CLEAN.query("firm != 'NA' and 1995 <= year <= 2005")
    for units in ({"units": FIRMS[:3]}, {"exclude": "NA"}, {"units": FIRMS, "exclude": ["na"]}):
        found = prepared(frame, start=1995, end="2005", **units)
        assert_holds(found.panel, expected)
        assert found.left_out == ("NA",)


def test_a_unit_also_goes_by_its_name_in_another_column():
    frame = firms(units="ABC").assign(name=lambda each: "Firm " + each["firm"])
    assert prepared(frame, exclude="Firm B").panel.units == ("A", "C")


@pytest.mark.parametrize(
    "write",
    [str, lambda p: p, lambda p: p.end_time.normalize(), lambda p: p.strftime("Q%q %Y")],
)
def test_a_year_takes_in_all_its_quarters(write):
    periods = list(map(write, pd.period_range("2000Q1", "2005Q4", freq="Q")))
    assert prepared(firms(periods), start=2001, end=2003).panel.periods == tuple(periods[4:16])
    assert prepared(firms(periods), start="2001Q3", end=2030).panel.periods == tuple(periods[6:])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"units": ["007", "Mueller AG"]},
            "no unit 'Mueller AG'.*--units.*Did you mean 'Müller AG'",
        ),
        ({"exclude": "EU"}, "no unit 'EU'.*--exclude"),
        ({"exclude": FIRMS}, "No unit is left"),
        ({"start": 2020}, "no period from 2020. The periods run from 1991 to 2010"),
        ({"start": 2005, "end": 2000}, "no period from 2005 to 2000"),
        ({"end": "soon"}, "'soon' cannot be used for .*--end"),
        ({"sources": "NA", "exclude": "NA"}, "none of the units in .*--sources"),
    ],
)
def test_a_sample_that_cannot_be_had_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        prepared(CLEAN, **options)


def test_a_year_takes_in_its_fractions():
    periods = [2000 + n / 4 for n in range(16)]
    assert prepared(firms(periods), start=2001, end=2002).panel.periods == tuple(periods[4:12])


def test_late_starters_get_the_largest_block_and_no_advice_to_interpolate():
    late = CLEAN["firm"].map(dict(zip(FIRMS, [0, 0, 1994, 2005], strict=True)))
    with pytest.raises(InputError, match="007, Côte, Inc and Müller AG from 1994 to 2010") as error:
        prepared(CLEAN[CLEAN["year"] >= late])
    expected = [{"start": ["1994"], "exclude": ["NA"]}, {"unbalanced": True}]
    assert list(ways_on(str(error.value))) == expected


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 2**32 - 1))
def test_the_largest_block_is_that_of_an_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    complete, cuts = rng.random((10, 5)) < 0.85, rng.random(10) < 0.1
    areas = [
        (last - first) * units
        for first, last in combinations(range(11), 2)
        if last - first >= 3 and not cuts[first + 1 : last].any()
        if (units := complete[first:last].all(axis=0).sum()) >= 2
    ]
    found = largest_block(complete, cuts, 3)
    assert (complete[found[0]][:, found[1]].sum() if found else 0) == max(areas, default=0)


@pytest.mark.parametrize("seed", range(12))
def test_every_way_on_that_is_advised_works(seed):
    rng = np.random.default_rng(seed)
    periods = [YEARS, pd.bdate_range("2020-01-01", periods=20), range(1, 21)][seed % 3]
    frame = firms(np.delete(list(periods), [7] * (seed % 2)), units=range(4 + 3 * seed))
    frame = frame[rng.random(len(frame)) > 0.04] if seed > 2 else frame.drop(index=3)
    options = {"fill_gaps": True} if seed > 9 else {}
    with pytest.raises(InputError, match="To go on") as error:
        prepared(frame, **options)
    assert len(str(error.value)) < 700
    for way in ways_on(str(error.value)):
        panel = prepared(frame, **options | way).panel
        assert "unbalanced" in way or not panel.has_gaps


@pytest.mark.parametrize(
    "periods",
    [
        list(YEARS),
        [f"Q{n % 4 + 1} {2001 + n // 4}" for n in range(12)],
        list(pd.date_range("2001-01-31", periods=24, freq="ME")),
        list(pd.period_range("2001-01", periods=12, freq="M")),
    ],
)
def test_a_period_that_no_unit_has_is_filled_under_a_label_like_the_others(periods):
    frame = firms(periods)
    panel = prepared(frame[frame["year"] != periods[5]], fill_gaps=True).panel
    assert panel.periods == tuple(periods)
    np.testing.assert_allclose(panel.y[5], (panel.y[4] + panel.y[6]) / 2)


@pytest.mark.parametrize(
    "periods", [pd.bdate_range("2020-01-01", periods=21).delete(9), [1, 1000, 1500, *YEARS]]
)
def test_holidays_and_centuries_are_never_invented(periods):
    for options in ({}, {"fill_gaps": True}):
        with pytest.raises(InputError, match="--uneven-periods") as error:
            prepared(firms(periods), **options)
        assert "--fill-gaps" not in str(error.value)


def test_too_many_units_are_refused_before_the_end_of_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(rows, "_BATCH", 5_000)
    content = firms(units=range(1500)).to_csv(index=False).encode()
    with pytest.raises(InputError, match=r"at least 1,\d+ units, and the limit is 1,000.*--units"):
        read(saved(tmp_path, content + b'"' + b"x" * 200_000))


def test_the_limits_apply_to_the_sample(tmp_path, monkeypatch):
    monkeypatch.setattr(rows, "_BATCH", 5_000)
    monkeypatch.setattr(limits, "MAX_ROWS", 100)
    path = saved(tmp_path, pd.concat([firms(range(1900, 1908), range(1500)), firms(units="AB")]))
    assert read(path, units=["A", "B"]).panel.units == ("A", "B")
    assert read(path, start=2001).panel.units == ("A", "B")
    assert sb.read(path)["firm"].nunique() == 1502


def test_rows_with_no_unit_are_left_out_with_a_caution(tmp_path):
    found = read(saved(tmp_path, pd.concat([CLEAN, CLEAN[:2].assign(firm="")])))
    assert_holds(found.panel, CLEAN)
    assert "'firm' is empty in lines 82 and 83" in found.cautions[0]


def test_true_means_every_variable():
    assert prepared(CLEAN.assign(rd=CLEAN["rd"] + 9), log=True, difference=True).notes == (
        "Took the log of sales, rd and staff.",
        "Differenced sales, rd and staff, which drops 1991.",
    )
