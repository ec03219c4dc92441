"""Units that enter late have links that a regime cannot show. Those are not taken for zeros."""

import numpy as np
import pytest
from dynamic import long, quiet_fit

import spillbreak as sb

LATE = {"unbalanced": True, "breaks": 1, "break_in": "spillover"}


@pytest.mark.parametrize("lacking", ["y", "x"])
def test_late_entrants_make_no_change_in_the_effects(lacking):
    x, noise = np.random.default_rng(0).normal(size=(2, 80, 6))
    series = {"x": x, "y": x + 0.2 * noise}
    series["y"][:, 0] += 0.3 * x[:, 5]
    series["y"][:40, 1] += x[:40, 0]
    series["y"][40:, 2] += x[40:, 0]
    series[lacking][:45, 4:] = np.nan
    result = quiet_fit(long(**series), x="x", **LATE)
    with pytest.warns(sb.SpillbreakWarning, match=r"regime 0 \(1 to 40\), some links are unknown"):
        table = result.effects.set_index(["term", "regime"])["estimate"]
    assert table["total_change", 1] == pytest.approx(0, abs=0.1)
    assert table["direct", 0] == pytest.approx(1 if lacking == "y" else 4 / 6, abs=0.06)
    assert table["total", 1] == pytest.approx(7.3 / 6, abs=0.06)


def test_an_absent_unit_has_no_responses_and_no_shares():
    y = np.random.default_rng(0).normal(size=(80, 4))
    y[1:, 1] += np.where(np.arange(79) < 39, 2, -2) * y[:-1, 0]
    y[:45, 3] = np.nan
    result = quiet_fit(long(y=y), x="y", lags=1, **LATE)
    with pytest.warns(sb.SpillbreakWarning, match="some links are unknown"):
        paths, shares = result.responses(2), result.variance_shares()
        index = result.spillover_index()["index"]
    for table, column in ((paths, "response"), (shares, "share")):
        lacking = table.eval("regime == 0 and (source == 'd' or receiver == 'd')")
        assert table[[column, "low", "high"]].isna().eq(lacking, axis=0).all(axis=None)
    between = shares.query("source != receiver").groupby("regime")["share"].sum()
    assert list(index) == pytest.approx(list(between / [3, 4]))
