from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from firms import FIRMS, ROLES, firms, saved

from spillbreak.errors import InputError
from spillbreak.reading.pairs.link_prior import with_link_prior
from spillbreak.reading.variables.frame import options_for, prepare_panel

PAIRS = pd.DataFrame(
    [(FIRMS[j], FIRMS[i], 10 * i + j + 0.5) for j, i in permutations(range(4), 2)],
    columns=["source", "receiver", "km"],
)
KM = np.where(np.eye(4), np.nan, np.add.outer(10 * np.arange(4), np.arange(4)) + 0.5)


def known(table, **options):
    options = options_for(**ROLES | options)
    found = with_link_prior(prepare_panel(firms(), options), table, options)
    return found.panel.link_prior, " ".join(found.cautions)


@pytest.mark.parametrize("no", [False, 0, "No", "FALSE"])
def test_rows_are_receivers_and_a_file_reads_as_its_frame(tmp_path, no):
    table = PAIRS.assign(near=PAIRS["km"] < 12, Allowed=[no, None, *["yes", True] * 5])
    text = table.to_csv(index=False, sep=";", decimal=",")
    for given in (table.iloc[::-1], table.set_index(["source", "receiver"]), saved(tmp_path, text)):
        prior, cautions = known(given)
        assert (prior.names, cautions) == (("km", "near"), "")
        np.testing.assert_array_equal(prior.covariates, np.dstack([KM, (KM < 12) + 0 * KM]))
        assert np.argwhere(~prior.allowed).tolist() == [[1, 0]]


def test_a_matrix_has_receivers_in_its_rows():
    prior, cautions = known(pd.DataFrame(KM, FIRMS, FIRMS))
    assert (prior.names, cautions) == (("weight",), "")
    np.testing.assert_array_equal(prior.covariates[..., 0], KM)


def test_a_table_may_only_rule_pairs_out():
    prior, cautions = known(PAIRS.head(2).drop(columns="km").assign(allowed=False))
    assert (prior.covariates.shape, cautions) == ((4, 4, 0), "")
    assert np.argwhere(~prior.allowed).tolist() == [[1, 0], [2, 0]]
    assert "changes nothing" in known(PAIRS.drop(columns="km").assign(allowed=True))[1]


def test_periods_are_averaged():
    table = pd.concat([PAIRS.assign(year=2001), PAIRS.assign(year=2002, km=0)])
    prior, _ = known(table.assign(allowed=np.arange(24) > 0))
    np.testing.assert_array_equal(prior.covariates[..., 0], KM / 2)
    assert np.argwhere(~prior.allowed).tolist() == [[1, 0]]


def test_yes_and_no_are_numbers_and_other_words_are_left_out():
    prior, cautions = known(PAIRS.assign(km=np.where(PAIRS["km"] < 12, "Yes", "no"), note="seen"))
    np.testing.assert_array_equal(prior.covariates, np.dstack([(KM < 12) + 0 * KM]))
    assert "does not use 'note'" in cautions


def test_units_and_pairs_that_do_not_match_are_named():
    prior, cautions = known(PAIRS.replace({"007": "7"}))
    assert prior.allowed.all() and np.isnan(prior.covariates[0]).all()
    for words in ("rows are not used: 7.", "no row for 007.", "12 allowed pairs, 6 lack km"):
        assert words in cautions
    assert known(PAIRS, sources=FIRMS[:2], receivers=FIRMS[2])[1] == ""


def test_own_links_stay_ruled_out():
    prior, _ = known(PAIRS, x="sales", lags=1, own_lags=1)
    assert (prior.allowed == ~np.eye(4, dtype=bool)).all()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (PAIRS.head(3).assign(km=1), "such as 0 for units that do not touch"),
        (PAIRS.assign(near=PAIRS["km"] < 12, allowed=PAIRS["km"] < 12), "'near' is 1 for every"),
        (PAIRS.assign(miles=PAIRS["km"] / 1.6 + 1), "'miles' is collinear with 'km'"),
        (PAIRS.assign(km=np.nan), "'km' is empty"),
        (PAIRS.assign(km=["far", *range(11)]), "'km' holds 'far'"),
        (PAIRS.assign(allowed="perhaps"), "'allowed' holds 'perhaps'"),
        (PAIRS.assign(allowed=False), "rules out every link"),
        (PAIRS.assign(source="nobody"), "No row joins"),
        (PAIRS.head(0), "No row joins"),
        (pd.concat([PAIRS, PAIRS.head(1)]), "duplicate rows"),
        (PAIRS.drop(columns="km"), "no covariate"),
        (PAIRS.rename(columns={"receiver": "reciever"}), "Did you mean 'reciever'"),
        (pd.DataFrame(KM), "not labelled"),
        (KM, "Give a DataFrame"),
        ("nowhere.csv", "no such file"),
    ],
)
def test_a_mistake_names_its_cause(table, message):
    with pytest.raises(InputError, match=message):
        known(table)
