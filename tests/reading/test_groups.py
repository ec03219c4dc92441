"""Groups that are given, as a mapping or as a column."""

import numpy as np
import pandas as pd
import pytest
from firms import FIRMS, ROLES, assert_holds, firms, saved

from spillbreak.errors import InputError
from spillbreak.reading.options import PanelOptions
from spillbreak.reading.read import read_panel
from spillbreak.reading.variables.frame import prepare_panel
from spillbreak.reading.variables.groups import given_groups

REGIONS = dict(zip(FIRMS, ["NA", "01", "01", "NA"], strict=True))
FRAME = firms().assign(region=lambda frame: frame["firm"].map(REGIONS))
MOVED = FRAME.assign(region=FRAME["region"].mask(FRAME.index == 0, "west"))


def groups_of(groups, frame=FRAME, **options):
    options = PanelOptions(**ROLES | options)
    return prepare_panel(frame, options, given_groups(groups)).panel.groups


def wide(frame):
    long = frame.melt(["region", "firm", "year"], var_name="series")
    return long.pivot_table("value", ["region", "firm", "series"], "year").reset_index()


@pytest.mark.parametrize(
    "groups", [REGIONS, pd.Series(REGIONS), FRAME.set_index("firm")["region"], "region", "Region "]
)
def test_every_form_gives_the_same_groups(groups):
    assert groups_of(groups) == REGIONS


def test_a_unit_may_be_named_by_a_number_or_its_text_and_codes_stay_whole():
    numbered = firms(units=(1, 2, 3, 10))
    found = groups_of({"1": 10.0, "2": 2.0, "3": 2.0, "10": 10.0}, numbered)
    assert repr(found) == "{1: 10, 2: 2, 3: 2, 10: 10}"
    assert found.labels == (2, 10)
    found = groups_of({1: "a", 2: 2, 3: "2", 4: "a"}, firms(units="1234"))
    assert found == {"1": "a", "2": "2", "3": "2", "4": "a"}


@pytest.mark.parametrize(
    "options", [{"exclude": "NA"}, {"units": FIRMS[:3]}, {"receivers": FIRMS[:3]}]
)
def test_a_unit_that_receives_nothing_needs_no_group_and_may_have_one(options):
    three = {firm: REGIONS[firm] for firm in FIRMS[:3]}
    for groups in (three, REGIONS, REGIONS | {"NA": "its own"}, "region"):
        assert groups_of(groups, **options) == three


def test_a_column_is_read_where_it_is_filled_in_and_within_the_sample():
    once = FRAME.assign(region=FRAME["region"].where(FRAME["year"] == 2003))
    assert groups_of("region", once) == REGIONS
    assert groups_of("region", once.fillna("-99"), missing="-99") == REGIONS
    assert groups_of("region", MOVED, start=2002) == REGIONS
    assert groups_of("firm") == dict(zip(FIRMS, FIRMS, strict=True))


@pytest.mark.parametrize(
    ("groups", "frame", "message"),
    [
        ({"007": "a", "NA": "b"}, FRAME, "no group to Côte, Inc and Müller AG"),
        (REGIONS | {"NA": np.nan}, FRAME, "no group to NA"),
        (REGIONS | {"Muller AG": "a"}, FRAME, "no unit 'Muller AG'.*Did you mean 'Müller AG'"),
        (dict.fromkeys(FIRMS, "a"), FRAME, "every receiver in the group 'a'"),
        ({"a": FIRMS[:2], "b": FIRMS[2:]}, FRAME, "Map each unit to"),
        (FRAME["region"], FRAME, "needs the units as its index"),
        (["a", "a", "b", "b"], FRAME, "A list cannot be used"),
        ("atuo", FRAME, "no column 'atuo'.*Did you mean 'auto'"),
        ("regoin", FRAME, "Did you mean 'region'"),
        ("region", MOVED, "more than one group to 007: 007 is in 'west' and 'NA'"),
        ("staff", FRAME, "more than one group"),
        ("year", FRAME, "more than one group"),
        ("region", FRAME.assign(region=None), "Column 'region' gives no group to 007"),
    ],
)
def test_a_mistake_is_named(groups, frame, message):
    with pytest.raises(InputError, match=message):
        groups_of(groups, frame)


@pytest.mark.parametrize("layout", ["long", "wide", "parquet", "joined"])
def test_the_column_is_found_in_a_file_and_is_not_taken_for_the_units(tmp_path, layout):
    # Of these two headings, only `region` is a usual one for units.
    frame = wide(FRAME) if layout == "wide" else FRAME[["region", *FRAME.columns[:-1]]]
    frame = frame.rename(columns={"firm": "maker"})
    paths, unit = [saved(tmp_path, frame)], None
    if layout == "parquet":
        paths, unit = [tmp_path / "panel.parquet"], "maker"
        frame.to_parquet(paths[0])
    if layout == "joined":
        paths = [saved(tmp_path, frame.drop(columns=["region", "staff"]))]
        paths.append(saved(tmp_path, frame.drop(columns=["sales", "rd"]), "more.csv"))
    panel = read_panel(paths, PanelOptions(**ROLES | {"unit": unit}), "region").panel
    assert_holds(panel, FRAME)
    assert panel.groups == REGIONS
