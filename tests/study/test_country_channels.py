from itertools import permutations

import numpy as np
import pandas as pd
from firms import FIRMS, ROLES, firms, panel_of

from spillbreak.study.country_channels import country_channels

PANEL = panel_of(firms(), **ROLES)
NAMES = ["trade", "distance", "language", "border"]
PAIRS = pd.DataFrame(permutations(FIRMS, 2), columns=["source", "receiver"])


def test_weights_are_mean_imports_and_closeness_and_the_useless_are_left_out(tmp_path):
    geography, trade = tmp_path / "geography.csv", tmp_path / "trade.csv"
    PAIRS.assign(distance=PAIRS.index + 1, border=0).to_csv(geography, index=False)
    flows = {1990: 99, 2001: PAIRS.index % 5, 2002: PAIRS.index % 5 * 3}
    pd.concat(PAIRS.assign(year=y, trade=v) for y, v in flows.items()).to_csv(trade, index=False)
    channels, notes = country_channels(NAMES, [geography, trade], PANEL)
    assert channels.names == ("trade", "distance")
    # What the others receive from the first unit.
    np.testing.assert_allclose(channels.weights[1:, 0], [[0, 1], [2, 1 / 2], [4, 1 / 3]])
    for words in ("2001 to 2002", "language is left out, for lack", "border is left out, since"):
        assert words in " ".join(notes)


def test_no_source_means_no_channel():
    channels, notes = country_channels(NAMES, [], PANEL)
    assert channels is None and len(notes) == 4
