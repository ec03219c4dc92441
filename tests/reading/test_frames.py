from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from firms import ROLES, assert_holds, firms, panel_of, read, saved
from hypothesis import given, settings
from hypothesis import strategies as st

from spillbreak import InputError
from spillbreak.reading import limits
from spillbreak.reading.formats import rows
from spillbreak.reading.variables.frame import options_for, prepare_panel

CLEAN = firms()

FRAMES = {
    "shuffled": CLEAN.sample(frac=1, random_state=0),
    "a repeated index": CLEAN.set_axis([0] * len(CLEAN)),
    "indexed by unit and period": CLEAN.set_index(["firm", "year"]),
    "indexed by period": CLEAN.set_index("year"),
    "in the index and the columns": CLEAN.set_index(["year", "firm"], drop=False),
    "nullable types": CLEAN.convert_dtypes(),
    "arrow types": CLEAN.convert_dtypes(dtype_backend="pyarrow"),
    "objects": CLEAN.astype(object),
    "decimals": CLEAN.assign(rd=[Decimal(str(value)) for value in CLEAN["rd"]]),
    "unused categories": CLEAN.astype({"firm": pd.CategoricalDtype(["Z", *CLEAN["firm"][::-8]])}),
    "other columns of anything": CLEAN.assign(tags=[["a"]] * 32, seen=pd.Timestamp("2020"), day=7),
    "an empty row": CLEAN.reindex([*CLEAN.index, 99]),
    "other spellings of names": CLEAN.rename(columns=lambda name: f" {name.title()}"),
}


def changed(column, value, row=2):
    frame = CLEAN.astype({column: object})
    frame.loc[row, column] = value
    return frame.infer_objects()


def prepared(frame, **options):
    return prepare_panel(frame, options_for(**ROLES | options))


@pytest.mark.parametrize("kind", FRAMES)
def test_gives_the_same_panel_and_leaves_the_frame_alone(kind):
    before = FRAMES[kind].copy()
    assert_holds(panel_of(FRAMES[kind], **ROLES), CLEAN)
    pd.testing.assert_frame_equal(FRAMES[kind], before)


def test_a_polars_or_arrow_frame_gives_the_same_panel():
    for frame in (pl.from_pandas(CLEAN), pl.from_pandas(CLEAN).lazy(), pa.table(CLEAN)):
        assert_holds(panel_of(frame, **ROLES), CLEAN)


def test_columns_may_be_named_by_numbers_and_z_may_be_left_out():
    panel = panel_of(CLEAN.set_axis(range(5), axis=1), 0, 1, 2, [3, 4])
    assert (panel.x.shape, panel.z.shape, panel.x_names) == ((8, 4, 2), (8, 4, 0), ("3", "4"))


def test_ids_sort_alike_as_numbers_and_as_text():
    assert panel_of(firms(units=(10, 9, 100)), **ROLES).units == (9, 10, 100)
    assert panel_of(firms(units=("10", "9", "09")), **ROLES).units == ("09", "9", "10")


def test_only_a_whole_formula_is_unwrapped(tmp_path):
    panel = read(saved(tmp_path, firms(units=('="007"', '="')))).panel
    assert set(panel.units) == {"007", '="'}


@pytest.mark.slow
@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    units=st.sets(
        st.text("aZ07é=#,;\"'<$\\ ", min_size=1).map(str.strip).filter(bool), min_size=2, max_size=4
    ),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_any_ids_survive_a_file(tmp_path_factory, units, delimiter, encoding):
    frame = firms(units=sorted(units))
    content = frame.to_csv(index=False, sep=delimiter).encode(encoding)
    panel = read(saved(tmp_path_factory.mktemp("ids"), content)).panel
    assert set(panel.units) == units
    for at, unit in enumerate(panel.units):
        np.testing.assert_array_equal(panel.y[:, at], frame["sales"][frame["firm"] == unit])


WIDE = CLEAN.pivot(index="firm", columns="year", values="sales")
MISTAKES = {
    "Rows are missing for 007 in 2003; NA in 2001 and 2002.*--unbalanced": CLEAN.drop([2, 24, 25]),
    "Values of 'rd' are missing for 007 in 2003": changed("rd", np.nan),
    "Values of 'sales' are missing for 007 in 2003": changed("sales", ".."),
    "no unit has 2004 ": CLEAN[CLEAN["year"] != 2004],
    "'rd' are missing for every unit in 2004": CLEAN.assign(
        rd=CLEAN["rd"].mask(CLEAN["year"] == 2004)
    ),
    "Column 'rd' is empty": CLEAN.assign(rd=np.nan),
    "duplicate rows for 007 in 2003.*rows 2 and 32": pd.concat(
        [CLEAN, CLEAN[2:3]], ignore_index=True
    ),
    "'firm' is empty in row 2.*keep_default_na": changed("firm", None),
    "'firm' holds lists": CLEAN.assign(firm=[["a"]] * 32),
    "'year' is empty in row 2": changed("year", np.nan),
    "'rd' holds 'n.d.' for 007 in 2003": changed("rd", "n.d."),
    "'rd' holds '5²'": changed("rd", "5²"),
    "'sales' holds infinity: -inf for 007 in 2003": changed("sales", -np.inf),
    "'staff' holds infinity": changed("staff", "Inf"),
    "too large to work with": changed("sales", 1e200),
    "too small to work with": CLEAN.assign(rd=CLEAN["rd"] * 1e-200),
    "'rd' holds '2020-01-01": CLEAN.assign(rd=pd.Timestamp("2020-01-01")),
    "no column 'sales'. Did you mean 'sale'": CLEAN.rename(columns={"sales": "sale"}),
    "More than one column is called 'rd'": pd.concat([CLEAN, CLEAN["rd"]], axis=1),
    "no variable 'sales'.*a column for each period.*called 'value'": WIDE.reset_index(),
    "no variable 'rd'.*called 'sales'": WIDE.add_prefix("sales").reset_index(),
    "no variable 'sales'.*a column for each unit": WIDE.T.reset_index(),
    "'staff' does not vary within units": CLEAN.assign(staff=CLEAN["firm"].str.len() / 3),
    "'staff' is collinear with 'rd'": CLEAN.assign(staff=2 * CLEAN["rd"] + 1),
    "outcome 'sales' does not vary": CLEAN.assign(sales=1),
    "too few units: 1 unit": CLEAN[:8],
    "too few periods: 3 periods": CLEAN[CLEAN["year"] < 2004],
    "no rows of data": CLEAN[:0],
    "must be a data frame .* not a dict": CLEAN.to_dict(),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_bad_data_are_refused_with_the_cause_and_the_place(message):
    with pytest.raises(InputError, match=message):
        panel_of(MISTAKES[message], **ROLES)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": "Sales"}, "'Sales' is given as both y and x"),
        ({"unit": "year"}, "Give each column one role"),
        ({"time": ["year", "year"]}, "given twice"),
        ({"x": []}, "No x was given"),
        ({"y": ["sales", "rd"]}, "y must be the name of one column"),
        ({"x": CLEAN["rd"]}, "names of columns, not the columns"),
        ({"log": "rd"}, "log of 'rd' cannot be taken: it is not positive for 007 in 200"),
        ({"difference": "sale"}, "'sale' is given to .*--difference.*Did you mean 'sales'"),
        ({"decimal": ";"}, "';' cannot be used for .*--decimal"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        prepared(CLEAN, **options)


def test_input_beyond_the_limits_is_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="1,001 units, and the limit is 1,000"):
        prepared(firms(units=range(1001)))
    with pytest.raises(InputError, match="5,001 periods, and the limit is 5,000"):
        prepared(firms(range(5001), units="A"))
    monkeypatch.setattr(limits, "MAX_FILE_ROWS", 20)
    CLEAN.to_parquet(tmp_path / "panel.parquet")
    with pytest.raises(InputError, match="more rows than the limit"):
        read(tmp_path / "panel.parquet")
    monkeypatch.setattr(rows, "_BATCH", 25)
    with pytest.raises(InputError, match="more rows than the limit"):
        read(saved(tmp_path, CLEAN))
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        read(saved(tmp_path, CLEAN))


def test_logs_and_differences_match_pandas():
    done = prepared(CLEAN, log=["Sales", "staff"], difference=["sales", "rd"])
    by_firm = CLEAN.assign(sales=np.log(CLEAN["sales"])).groupby("firm")
    expected = CLEAN.assign(**by_firm[["sales", "rd"]].diff(), staff=np.log(CLEAN["staff"]))
    assert_holds(done.panel, expected.dropna())
    assert done.notes == (
        "Took the log of sales and staff.",
        "Differenced sales and rd, which drops 2001.",
    )


def test_gaps_between_values_are_interpolated_and_recorded():
    done = prepared(changed("rd", np.nan, row=9).drop(2), fill_gaps=True)
    assert done.panel.y[2, 0] == pytest.approx(CLEAN["sales"][[1, 3]].mean())
    assert done.panel.x[1, 1, 0] == pytest.approx(CLEAN["rd"][[8, 10]].mean())
    assert done.filled.drop(columns="value").to_numpy().tolist() == [
        ["007", 2003, "sales"],
        ["007", 2003, "rd"],
        ["Côte, Inc", 2002, "rd"],
        ["007", 2003, "staff"],
    ]


def test_gaps_at_the_ends_are_not_made_up():
    with pytest.raises(InputError, match=r"007 in 2001\..*Only gaps between two values"):
        prepared(CLEAN.drop([0, 3]), fill_gaps=True)
