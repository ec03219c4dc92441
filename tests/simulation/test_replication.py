"""Whole replications, and the chunks that hold them."""

import pandas as pd
import pytest

import spillbreak as sb
from spillbreak.bundle import ROOT
from spillbreak.estimator.methods import settings_for
from spillbreak.simulation.chunks import run_chunk
from spillbreak.simulation.designs import DGP, SUITES
from spillbreak.simulation.draw import draw
from spillbreak.simulation.outcome import gather
from spillbreak.simulation.plan import Chunk, Plan
from spillbreak.simulation.replication import replicate


@pytest.mark.parametrize("method", ["published", "pooled"])
def test_a_replication_scores_what_a_user_gets_from_fit(method):
    design = DGP(15, 50, break_in="both")
    panel, truth = draw(design, seed=3, replication=4)
    index = pd.MultiIndex.from_product([panel.periods, panel.units], names=["t", "i"])
    frame = pd.DataFrame({name: getattr(panel, name).ravel() for name in "yxz"}, index)
    columns = {"unit": "i", "time": "t", "y": "y", "x": "x", "z": "z"}
    fit = sb.fit(frame.reset_index(), **columns, method=method, breaks=1, break_in="both", seed=4)
    scores = replicate(design, settings_for(method), seed=3, replication=4)

    after = fit.private_effects.iloc[1]
    assert scores["private_effect/after/bias"] == pytest.approx(after.estimate + 1.5)
    assert scores["private_effect/after/coverage"] == (after.low <= -1.5 <= after.high)
    assert scores["break_date//hausdorff_ratio"] == abs(fit.break_dates[0] - 16) / 50
    links = fit.links.query("regime == 0 and receiver != source")
    errors = links.effect - truth.links[0][links.receiver.astype(int), links.source.astype(int)]
    assert scores["network/before/rmse"] == pytest.approx((errors**2).mean() ** 0.5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("variant", "break_in", "perfect"),
    [
        ("three_groups", "spillover", "groups//right_count"),
        ("two_breaks", "spillover", "break_type//right_kind"),
        ("empty", "private", "date_interval//coverage"),
        ("common_shock", "none", "break_type//right_kind"),
    ],
)
def test_pooled_solves_long_panels_of_the_harder_designs(variant, break_in, perfect):
    design = DGP(12, 120, break_in=break_in, variant=variant)
    assert replicate(design, settings_for("pooled"), seed=3, replication=0)[perfect] == 1


@pytest.mark.slow
def test_overlapping_chunks_in_any_order_give_the_same_scores(tmp_path):
    def gathered(*spans):
        paths = [Chunk(1, "inference", "published", *span).path(tmp_path) for span in spans]
        for span, path in zip(spans, paths, strict=True):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(run_chunk("inference", "published", 1, range(*span), lambda *_: None))
        plan = Plan(seed=1, replications={"inference": {"published": 2}})
        return gather(plan, paths, ROOT / "config/published/monte_carlo.csv")

    whole, parts = gathered((0, 2)), gathered((1, 3), (0, 2))
    assert len(whole.select(measure="rejected")) == len(SUITES["inference"])
    assert len(whole.select(table="date_interval", measure="coverage")) == 3
    assert set(parts.cells.reps) == {2}
    pd.testing.assert_frame_equal(whole.cells, parts.cells)
