from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest
from firms import ROLES, firms, panel_of, saved

from spillbreak import InputError
from spillbreak.reading.pairs.covariates import read_pairs

PANEL = panel_of(firms(), **ROLES)


def test_pairs_are_read_as_panels_are_and_get_the_panels_labels(tmp_path):
    text = "Trade\nSource;Receiver ;Year;trade\n007;NA;2001;1,5\nNA;007;2002;\n"
    text += "NA;X;2001;3\nNA;007;1990;4\n"
    pairs, _ = read_pairs(saved(tmp_path, text.encode("utf-16")), PANEL)
    assert list(pairs) == ["source", "receiver", "period", "trade"]
    assert pairs.iloc[:, :3].to_numpy().tolist() == [["007", "NA", 2001], ["NA", "007", 2002]]
    np.testing.assert_array_equal(pairs["trade"], [1.5, np.nan])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,km\n007,NA,1", "no column 'source'"),
        ("source,receiver\n007,NA", "no covariate"),
        ("source,receiver,km\n7,NA,1", "No row joins two of the panel's units.*'007'"),
        ("source,receiver,km\n007,NA,far\nNA,007,1", "'km' holds 'far' in line 2"),
        ("source,receiver,km\n007,NA,1\n007,NA,2", "duplicate rows for a pair: line 3"),
        ("source,receiver,year,km\n007,NA,1950,1", "No period in column 'year'"),
    ],
)
def test_a_bad_table_of_pairs_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=f"pairs.csv: .*{message}"):
        read_pairs(saved(tmp_path, text, "pairs.csv"), PANEL)


def test_a_symmetric_covariate_is_mirrored_and_another_is_not(tmp_path):
    table = pd.DataFrame(combinations(PANEL.units, 2), columns=["source", "receiver"])
    table = table.assign(dist=range(1, 7), exports=range(6), source_name="Firm 1 Ltd")
    pairs, (words, mirrored, lacking) = read_pairs(saved(tmp_path, table), PANEL)
    km = pairs.pivot(index="source", columns="receiver", values="dist")
    assert km.equals(km.T.rename_axis("source").rename_axis("receiver", axis=1))
    assert km.count().sum() == 12 and pairs["exports"].count() == 6
    assert "does not use 'source_name'" in words and "dist is taken to be symmetric" in mirrored
    assert "exports for 6 of 12 pairs" in lacking and "one direction only" in lacking


def test_a_distance_that_differs_by_direction_is_not_mirrored(tmp_path):
    table = pd.DataFrame(permutations(PANEL.units, 2), columns=["source", "receiver"])
    pairs, (caution,) = read_pairs(saved(tmp_path, table.assign(km=range(12))[1:]), PANEL)
    assert len(pairs) == 11 and "km for 11 of 12 pairs" in caution
