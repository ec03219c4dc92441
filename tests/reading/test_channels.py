from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from firms import FIRMS, ROLES, firms, saved

from spillbreak.errors import InputError
from spillbreak.reading.pairs.channels import with_channels
from spillbreak.reading.pairs.link_prior import with_link_prior
from spillbreak.reading.variables.frame import options_for, prepare_panel

TRADE = pd.DataFrame(
    [(FIRMS[j], FIRMS[i], 10 * i + j + 0.5) for j, i in permutations(range(4), 2)],
    columns=["source", "receiver", "trade"],
)
FLOWS = (np.add.outer(10 * np.arange(4), np.arange(4)) + 0.5) * (1 - np.eye(4))
MATRIX = pd.DataFrame(FLOWS, FIRMS, FIRMS)


def read(table, frame=None, prior=None, **options):
    options = options_for(**ROLES | options)
    prepared = prepare_panel(firms() if frame is None else frame, options)
    if prior is not None:
        prepared = with_link_prior(prepared, prior, options)
    found = with_channels(prepared, table, options)
    return found.panel, " ".join(found.cautions)


def test_a_table_and_a_matrix_give_the_same_weights_with_receivers_in_rows(tmp_path):
    pivoted = TRADE.pivot(index="receiver", columns="source", values="trade")
    frames = [TRADE[::-1], TRADE.set_index(["source", "receiver"]), MATRIX, pivoted, pivoted.T]
    frames += [MATRIX.iloc[::-1, [2, 0, 3, 1]], MATRIX.reset_index(names="firm")]
    texts = [each.to_csv() for each in (MATRIX, pivoted, pivoted.T)]
    texts += [MATRIX.to_csv(sep=";", decimal=","), TRADE.to_csv(index=False)]
    texts += [MATRIX.to_csv(lineterminator=",\n")]
    MATRIX.to_excel(tmp_path / "matrix.xlsx")
    files = [saved(tmp_path, text, f"{at}.csv") for at, text in enumerate(texts)]
    for given in [*frames, *files, tmp_path / "matrix.xlsx"]:
        panel, cautions = read(given)
        np.testing.assert_array_equal(panel.channels.weights, FLOWS[..., None])
        assert cautions == ""
    assert [read(each)[0].channels.names for each in (TRADE, MATRIX)] == [("trade",), ("weight",)]


def test_a_matrix_may_lack_its_corner_as_r_writes_it(tmp_path):
    text = pd.DataFrame(FLOWS, [*"ABCD"], [*"ABCD"]).to_csv(index_label=False, sep=" ")
    panel, _ = read(saved(tmp_path, text), firms(units="ABCD"))
    np.testing.assert_array_equal(panel.channels.weights[..., 0], FLOWS)


def test_numbered_units_are_matched_by_label_and_never_by_position(tmp_path):
    frame = firms(units=(1, 2, 3, 4))
    labelled = pd.DataFrame(FLOWS, range(1, 5), range(1, 5))
    for given in (labelled, saved(tmp_path, labelled.to_csv())):
        np.testing.assert_array_equal(read(given, frame)[0].channels.weights[..., 0], FLOWS)
    for unlabelled in (pd.DataFrame(FLOWS), labelled.reset_index(drop=True)):
        with pytest.raises(InputError, match="not labelled"):
            read(unlabelled, frame)


def test_a_pair_with_no_row_has_no_weight_even_if_its_mirror_image_has():
    borders = TRADE.head(2).rename(columns={"trade": "border"})
    panel, cautions = read(borders)
    assert np.argwhere(panel.channels.weights[..., 0]).tolist() == [[1, 0], [2, 0]]
    assert "007 and NA have no partner" in cautions and "each direction needs" in cautions


def test_periods_are_averaged_with_0_for_a_row_that_is_absent():
    panel, cautions = read(pd.concat([TRADE.assign(year=2001), TRADE[1:].assign(year=2002)]))
    assert panel.channels.weights[1:3, 0, 0].tolist() == [10.5 / 2, 20.5]
    assert "mean over the 2 periods" in cautions


@pytest.mark.parametrize(
    ("table", "caution"),
    [
        (TRADE.replace({"007": "7"}), "rows are not used: 7."),
        (MATRIX.assign(total=1.0), "rows are not used: total."),
        (TRADE.assign(source=[None, *TRADE["source"][1:]]), "rows that lack a unit"),
        (TRADE.assign(trade=[None, *range(11)]), "count as 0: 1 of trade."),
        (TRADE.assign(remark="seen"), "does not use 'remark'"),
        (MATRIX + np.eye(4), "weight on itself is not used"),
        (MATRIX[1:], "007 has no partner"),
    ],
)
def test_nothing_is_dropped_in_silence(table, caution):
    assert caution in read(table)[1]


def test_the_sample_the_roles_and_the_link_prior_decide_who_is_a_partner():
    panel, cautions = read(TRADE, exclude="007")
    assert cautions == ""
    np.testing.assert_array_equal(panel.channels.weights[..., 0], FLOWS[1:, 1:])
    panel, cautions = read(MATRIX.iloc[2:, :2], sources=FIRMS[:2], receivers=FIRMS[2:])
    assert cautions == ""
    np.testing.assert_allclose(panel.channel_shares[2, :, 0], [20.5 / 42, 21.5 / 42, 0, 0])
    banned = TRADE.head(1).drop(columns="trade").assign(allowed=False)
    assert "link prior rules out are not used" in read(TRADE, prior=banned)[1]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (TRADE.assign(trade=TRADE["trade"] - 2), "-0.5 from Côte, Inc to 007, .* be negative"),
        (TRADE.assign(trade=["much", *range(11)]), "'trade' holds 'much'"),
        (TRADE.assign(trade=np.inf), "inf"),
        (MATRIX.replace(10.5, "much"), "holds 'much' in row Côte, Inc"),
        (TRADE.assign(none=0), "'none' is 0 or empty"),
        (pd.DataFrame(np.eye(4), FIRMS, FIRMS), "is 0 or empty for every pair of two units"),
        (TRADE.assign(all=3), "cannot be told from the term 'shared'"),
        (
            TRADE.assign(scaled=TRADE["trade"] * TRADE["receiver"].str.len()),
            "'scaled' is collinear with 'trade'",
        ),
        (TRADE.assign(Own=1), "'Own' is the term .* Rename"),
        (TRADE.assign(shared=1), "'shared' is the term .* Rename"),
        (TRADE.assign(allowed=True), "use the option link_prior"),
        (TRADE.assign(**{f"w{at}": at for at in range(20)}), "21 channels, and the limit is 20"),
        (pd.concat([MATRIX, MATRIX[:1]]), "names 007 twice"),
        (MATRIX.reset_index(drop=True), "its rows are not labelled"),
        (pd.DataFrame(FLOWS, [*"abcd"], [*"abcd"]), "its columns are not labelled"),
        (MATRIX.rename(columns=str.swapcase).iloc[:, 1:], "No row joins"),
        (FLOWS, "labelled with the units"),
        ({"trade": MATRIX}, "Give a DataFrame"),
    ],
)
def test_a_mistake_names_its_cause(table, message):
    with pytest.raises(InputError, match=message):
        read(table)
