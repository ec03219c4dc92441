from itertools import permutations

import numpy as np
import pandas as pd
from firms import FIRMS, ROLES, firms, panel_of

from spillbreak.study.country_prior import country_prior

PANEL = panel_of(firms(), **ROLES)
NAMES = ["distance", "border", "language", "trade"]
PAIRS = pd.DataFrame(permutations(FIRMS, 2), columns=["source", "receiver"])


def test_covariates_are_means_in_logs_and_the_useless_ones_are_left_out(tmp_path):
    geography, trade = tmp_path / "geography.csv", tmp_path / "trade.csv"
    PAIRS.assign(distance=PAIRS.index + 1, border=0).to_csv(geography, index=False)
    flows = {1990: 99, 2001: PAIRS.index % 5, 2002: PAIRS.index % 5 * 3}
    pd.concat(PAIRS.assign(year=y, trade=v) for y, v in flows.items()).to_csv(trade, index=False)
    known, notes = country_prior(NAMES, [geography, trade], PANEL)
    assert known.names == ("log distance", "log trade") and known.allowed.all()
    # From the first unit, whose trade with the second is nil.
    np.testing.assert_allclose(np.exp(known.covariates[1:, 0]), [[1, 2], [2, 2], [3, 4]])
    assert "without language, for lack" in notes[0] and "without border, which" in notes[1]


def test_no_source_means_no_prior():
    assert country_prior(NAMES, [], PANEL)[0] is None
