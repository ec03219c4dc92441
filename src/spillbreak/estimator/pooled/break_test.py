"""Whether a part of the model changes within a regime, judged from a fit in which it does not.

One statistic joins the scan's summaries, so that it serves a single changed link as well as a
redrawn network. Its null distribution comes from moving blocks of periods of the residuals, all
units together, against the regressors. That keeps what dependence the model left in them.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from math import ceil

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.core.values import Break, Evidence, Part
from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.fit import Fit, shocks_of
from spillbreak.estimator.pooled.scan import Residuals, Scan

FIRST_BATCH, LARGEST_BATCH = 100, 250


def evidence(fit: Fit, which: int, draws: int | None = None) -> Evidence:
    """For one cut of the fit. Bonferroni's correction pays for testing two parts.

    Unless `draws` are asked for, resampling stops early if it is hopeless (Besag and Clifford).
    """
    parts = fit.cuts.parts[which]
    limits = (tuning.DRAWS, tuning.HOPELESS) if draws is None else (draws, draws + 1)
    tests = [_test(fit, which, part, *limits) for part in parts]
    p_values = (min(len(parts) * p_value, 1.0) for p_value, _ in tests)
    statistic = max(statistic for _, statistic in tests)
    return Evidence(dict(zip(parts, p_values, strict=True)), statistic, tuning.LEVEL)


def likeliest_position(fits: Sequence[Fit], parts: Sequence[Part]) -> int:
    """Where the residuals of these fits, which have the same cuts, most suggest one more."""
    found: list[tuple[float, int]] = []
    for fit, part in product(fits, parts):
        shocks = shocks_of(fit.draws)
        scans = _scans(fit, Residuals(shocks, shocks), part, fit.cuts.positions)
        curve = next(_statistics(fit, scans, FIRST_BATCH))[:, 0]
        found += zip(curve, np.concatenate([each.positions for each in scans]), strict=True)
    return int(max(found)[1])


def _test(fit: Fit, which: int, part: Part, draws: int, hopeless: int) -> tuple[float, float]:
    """The largest statistic between the other cuts, against the null's largest anywhere."""
    cuts = fit.cuts
    chain = fit.chain.branch(cuts.without(which, part))
    null = Fit(chain, [chain.step() for _ in range(2 * tuning.ROUND)][tuning.ROUND // 2 + 1 :])
    absorbed = _absorbed(fit, null, which) if part == "spillover" else 0.0
    # Under the null both fits leave alike errors. Otherwise only these are free of the break.
    residuals = Residuals(shocks_of(null.draws, absorbed), shocks_of(fit.draws[-1:]))
    scans = _scans(null, residuals, part, cuts.positions[:which] + cuts.positions[which + 1 :])
    own = np.repeat(np.arange(len(scans)), [len(each.positions) for each in scans]) == next(
        at for at, each in enumerate(scans) if each.span.stop > cuts.positions[which]
    )
    for values in _statistics(null, scans, draws):
        statistic = float(values[own, 0].max())
        reached = 1 + int((values[:, 1:].max(axis=0) >= statistic - 1e-9).sum())
        if reached > hopeless:
            break
    return reached / values.shape[1], statistic


def _absorbed(fit: Fit, null: Fit, which: int) -> Floats:
    """What to give back to the null's errors, whose chance links soak up some of a real change.

    The two regimes' average network soaks up none, but alone it would bring in their own errors.
    """
    spans, networks = fit.cuts.spans(), fit.networks("links")
    at = fit.cuts.span_of_regime("spillover")[which]
    old, new = ((1 / fit.variance[:, span]).sum(axis=1)[:, None] for span in spans[which:][:2])
    average = (old * networks[at] + new * networks[at + 1]) / (old + new)
    gap = (null.networks("links")[at] - average) @ fit.chain.data.design.x.T
    absorbed = np.zeros_like(gap)
    for span in spans[which:][:2]:
        absorbed[:, span] = gap[:, span] - gap[:, span].mean(axis=1, keepdims=True)
    return tuning.GIVEN_BACK * absorbed


def _scans(fit: Fit, residuals: Residuals, part: Part, taken: Sequence[int]) -> list[Scan]:
    """One for each regime between the `taken` positions that has room for a break."""
    ranges = fit.chain.data.design.candidate_positions(tuple(Break(at, "both") for at in taken))
    stride = ceil(sum(len(positions) for _, positions in ranges) / tuning.MOST_DATES)
    return [
        Scan(fit, residuals, part, span, positions[(len(positions) - 1) % stride // 2 :: stride])
        for span, positions in ranges
    ]


def _statistics(fit: Fit, scans: list[Scan], draws: int) -> Iterator[Floats]:
    """Positions × (the data, then ever more draws of the null), in standard deviations of the null.

    Cube roots of sums of squares are nearly normal (Wilson and Hilferty), so all count alike.
    """
    rng = np.random.default_rng(fit.chain.data.design.settings.seed)
    roots = np.cbrt(np.hstack([each.observed() for each in scans]))
    while (done := roots.shape[2] - 1) < draws:
        size = min(max(done, FIRST_BATCH), LARGEST_BATCH, draws - done)
        batch = np.hstack([each.resampled(size, rng) for each in scans])
        roots = np.concatenate([roots, np.cbrt(batch)], axis=2)
        excess = _in_deviations(roots, roots[..., 1:])
        # Joined with the others, the last summary would be drowned where one pair changes alone.
        joint = np.sqrt((np.maximum(excess[:-1], 0) ** 2).sum(axis=0))
        both = np.stack([joint, excess[-1]]) if len(excess) > 1 else excess
        yield _in_deviations(both, both[..., 1:].max(axis=1, keepdims=True)).max(axis=0)


def _in_deviations(values: Floats, null: Floats) -> Floats:
    spread = np.maximum(null.std(axis=2, keepdims=True), 1e-9)
    return (values - null.mean(axis=2, keepdims=True)) / spread
