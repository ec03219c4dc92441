"""Whether a part of the model changes within a regime, judged from a fit in which it does not.

One statistic joins the scan's summaries, so that it serves a single changed link as well as a
redrawn network. Its null distribution comes from moving blocks of periods of the residuals, all
units together, against the regressors. That keeps what dependence the model left in them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from math import ceil

import numpy as np

from spillbreak.arrays import Floats
from spillbreak.estimator.core.values import Break, Evidence, Part
from spillbreak.estimator.pooled import tuning, warm_up
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.scan import Residuals, Scan

FIRST_BATCH, LARGEST_BATCH = 100, 250
KNOWN_DATE_LEVEL = 0.05
"""The customary one. A date that the user gives is tested once, and its break stays in anyway."""


def evidence(fit: Fit, which: int, draws: int | None = None, known: bool = False) -> Evidence:
    """For one cut of the fit, at its own date alone if that is `known`.

    Bonferroni's correction pays for testing two parts. Unless `draws` are asked for, resampling
    stops early if it is hopeless (Besag and Clifford).
    """
    parts = fit.cuts.parts[which]
    level = KNOWN_DATE_LEVEL if known else tuning.LEVEL
    hopeless = round(tuning.HOPELESS * level / tuning.LEVEL)
    limits = (tuning.DRAWS, hopeless) if draws is None else (draws, draws + 1)
    tests = [_test(fit, which, part, known, *limits) for part in parts]
    p_values = (min(len(parts) * p_value, 1.0) for p_value, _ in tests)
    statistic = max(statistic for _, statistic in tests)
    return Evidence(dict(zip(parts, p_values, strict=True)), statistic, level)


def likeliest_position(fits: Sequence[Fit], parts: Sequence[Part]) -> int:
    """Where the residuals of these fits, which have the same cuts, most suggest one more."""
    found: list[tuple[float, int]] = []
    for fit, part in product(fits, parts):
        shocks = fit.shocks()
        scans = _scans(fit, Residuals(shocks, shocks), part, fit.cuts.positions)
        curve = next(_statistics(fit, scans, FIRST_BATCH))[:, 0]
        found += zip(curve, np.concatenate([each.positions for each in scans]), strict=True)
    return int(max(found)[1])


def _test(
    fit: Fit, which: int, part: Part, known: bool, draws: int, hopeless: int
) -> tuple[float, float]:
    """The largest statistic between the other cuts, against the null's largest anywhere."""
    cuts = fit.cuts
    state = fit.last.carried(replace(fit.last.layout, cuts=cuts.without(which, part)))
    chain = warm_up.resumed(state, np.random.default_rng([fit.data.design.settings.seed, which]))
    draws_of_null = warm_up.settled(chain).draws + warm_up.settled(chain).draws
    null = Fit(state, draws_of_null[tuning.ROUND // 2 + 1 :])
    # Giving back buys the search its power, but would make a test at one date reject too often.
    absorbed = _absorbed(fit, null, which) if part == "spillover" and not known else 0.0
    # Under the null both fits leave alike errors. Otherwise only these are free of the break.
    residuals = Residuals(null.shocks(absorbed), Fit(fit.last, fit.draws[-1:]).shocks())
    if known:
        before, after = cuts.spans()[which : which + 2]
        span = slice(before.start, after.stop)
        scans = [Scan(null, residuals, part, span, np.array([after.start]))]
    else:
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
    spans, networks = fit.cuts.spans(), fit.mean("links").swapaxes(0, 1)
    at = fit.cuts.span_of_regime("spillover")[which]
    weights = np.maximum(fit.seen, 1e-9) / fit.variance
    old, new = (weights[:, span].sum(axis=1)[:, None] for span in spans[which:][:2])
    average = (old * networks[at] + new * networks[at + 1]) / (old + new)
    gap = (null.mean("links")[:, at] - average) @ fit.data.design.x.T
    absorbed = np.zeros_like(gap)
    for span in spans[which:][:2]:
        level = np.average(gap[:, span], axis=1, weights=np.maximum(fit.seen[:, span], 1e-9))
        absorbed[:, span] = gap[:, span] - level[:, None]
    return tuning.GIVEN_BACK * absorbed


def _scans(fit: Fit, residuals: Residuals, part: Part, taken: Sequence[int]) -> list[Scan]:
    """One for each regime between the `taken` positions that has room for a break."""
    ranges = fit.data.design.candidate_positions(tuple(Break(at, "both") for at in taken))
    stride = ceil(sum(len(positions) for _, positions in ranges) / tuning.MOST_DATES)
    return [
        Scan(fit, residuals, part, span, positions[(len(positions) - 1) % stride // 2 :: stride])
        for span, positions in ranges
    ]


def _statistics(fit: Fit, scans: list[Scan], draws: int) -> Iterator[Floats]:
    """Positions × (the data, then ever more draws of the null), in standard deviations of the null.

    Cube roots of sums of squares are nearly normal (Wilson and Hilferty), so all count alike.
    """
    rng = np.random.default_rng(fit.data.design.settings.seed)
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
