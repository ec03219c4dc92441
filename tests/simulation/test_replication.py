"""Whole replications, and the chunks that hold them."""

import pandas as pd
import pytest

import spillbreak as sb
from spillbreak.bundle import ROOT
from spillbreak.estimator.methods import settings_for
from spillbreak.simulation.chunk_file import pack
from spillbreak.simulation.designs import DGP, SUITES
from spillbreak.simulation.draw import draw
from spillbreak.simulation.measures import breaks, designs, effects
from spillbreak.simulation.outcome import gather
from spillbreak.simulation.plan import Chunk, Plan
from spillbreak.simulation.replication import replicate, run_designs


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
    assert scores[effects.bias.column("after")] == pytest.approx(after.estimate + 1.5)
    assert scores[effects.coverage.column("after")] == (after.low <= -1.5 <= after.high)
    assert scores[designs.hausdorff_ratio.column()] == abs(fit.break_dates[0] - 16) / 50
    links = fit.links.query("regime == 0 and receiver != source")
    errors = links.effect - truth.links[0][links.receiver.astype(int), links.source.astype(int)]
    assert scores[designs.rmse.column("before")] == pytest.approx((errors**2).mean() ** 0.5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("variant", "break_in", "perfect"),
    [
        ("three_groups", "spillover", designs.right_count),
        ("two_breaks", "spillover", designs.right_kind),
        ("empty", "private", breaks.coverage),
        ("common_shock", "none", designs.right_kind),
    ],
)
def test_pooled_solves_long_panels_of_the_harder_designs(variant, break_in, perfect):
    design = DGP(12, 120, break_in=break_in, variant=variant)
    assert replicate(design, settings_for("pooled"), seed=3, replication=0)[perfect.column()] == 1


@pytest.mark.slow
def test_overlapping_chunks_in_any_order_give_the_same_scores(tmp_path):
    def gathered(*spans):
        paths = [Chunk(1, "inference", "published", *span).path(tmp_path) for span in spans]
        for span, path in zip(spans, paths, strict=True):
            path.parent.mkdir(parents=True, exist_ok=True)
            settings = settings_for("published")
            scores = run_designs("inference", settings, 1, range(*span), lambda *_: None)
            path.write_bytes(pack(scores))
        plan = Plan(seed=1, replications={"inference": {"published": 2}})
        return gather(plan, paths, ROOT / "config/published/monte_carlo.csv")

    whole, parts = gathered((0, 2)), gathered((1, 3), (0, 2))
    assert len(whole.select(designs.rejected)) == len(SUITES["inference"])
    assert len(whole.select(breaks.coverage)) == 3
    assert set(parts.cells.reps) == {2}
    pd.testing.assert_frame_equal(whole.cells, parts.cells)
