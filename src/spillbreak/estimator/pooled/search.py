"""Add one break at a time: a scan proposes a date, a chain settles it, and a test decides."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from spillbreak.arrays import Ints
from spillbreak.estimator.core.diagnosis import no_room
from spillbreak.estimator.core.values import Break, Breaks, BreakTest, Dating, Evidence, Kind
from spillbreak.estimator.pooled import tuning, warm_up
from spillbreak.estimator.pooled.break_test import KNOWN_DATE_LEVEL, evidence, likeliest_position
from spillbreak.estimator.pooled.chain import Chain, Draw
from spillbreak.estimator.pooled.cuts import PARTS, Cuts
from spillbreak.estimator.pooled.data import Data
from spillbreak.estimator.pooled.dates import best_dates
from spillbreak.estimator.pooled.fit import Fit
from spillbreak.estimator.pooled.layout import Layout
from spillbreak.estimator.pooled.scan import block_length
from spillbreak.progress import Progress

UNBROKEN = Dating((), criterion=0.0)


def one_by_one(
    data: Data, kind: Kind | None, unit_effects: bool, most: int, progress: Progress | None = None
) -> Iterator[Dating]:
    """The model with no break, then with one more each time, for as long as there is room.

    With no `kind`, the tests say what changes. Each step adds log(p / level) to the criterion, so
    the lowest is the last that is supported.
    """
    yield UNBROKEN
    fits, criterion, failed = _unbroken(data, unit_effects), 0.0, 0.0
    found: tuple[Evidence, ...] = ()
    while _has_room(fits[0]):
        known = dict(zip(fits[0].cuts.positions, found, strict=True))
        fit = _with_one_more(fits, kind or _everything(data))
        fits, positions = [fit], fit.cuts.positions
        new = {at: evidence(fit, which) for which, at in enumerate(positions) if at not in known}
        if all(each.supported for each in new.values()):
            # The new break may account for what seemed to be an earlier one's doing.
            known = {at: evidence(fit, which) for which, at in enumerate(positions) if at in known}
        found = tuple((known | new)[at] for at in positions)
        # As in any fixed sequence of tests, none counts for more than an earlier one that failed.
        p_value = max(failed, *(each.p_value for each in found))
        failed = p_value if p_value >= tuning.LEVEL else 0.0
        criterion += float(np.log(p_value / tuning.LEVEL))
        if progress:
            progress(len(found), max(most, len(found) + (not failed)))
        dating = _dating(fit, [kind or each.kind for each in found])
        yield replace(dating, criterion=criterion, evidence=found)


def of_kinds(data: Data, kinds: Sequence[Kind], unit_effects: bool) -> Dating:
    """Dates alone, with no test."""
    if not kinds:
        return UNBROKEN
    fits = _unbroken(data, unit_effects)
    for kind in kinds:
        fits = [_with_one_more(fits, kind if len(set(kinds)) == 1 else "both")]
    return _dating(fits[0], kinds)


def at_dates(
    data: Data, positions: Sequence[int], kinds: Sequence[Kind] | None, unit_effects: bool
) -> Dating:
    """Breaks at known dates, each with a test of its own date."""
    fit = _held(data, positions, kinds, unit_effects)
    found = tuple(evidence(fit, which, known=True) for which in range(len(positions)))
    # With no part supported, the likelier one would be an accident of the seed.
    kinds = kinds or [each.kind if each.supported else _everything(data) for each in found]
    breaks = tuple(map(Break, positions, kinds))
    criterion = float(np.log(max(each.p_value for each in found) / KNOWN_DATE_LEVEL))
    return Dating(breaks, criterion=criterion, evidence=found, known=True)


def evidence_at(data: Data, breaks: Breaks, unit_effects: bool) -> tuple[Evidence, ...]:
    fit = _settled(data, Cuts.of(breaks, data.design.n_periods), _membership(data, unit_effects))
    return tuple(evidence(fit, which) for which in range(len(breaks)))


def first_test(data: Data, known: Sequence[int], draws: int, unit_effects: bool) -> BreakTest:
    """The search's test of its first break, or Bonferroni's of the known ones, with all draws."""
    if known:
        fit = _held(data, known, None, unit_effects)
    else:
        fit = _with_one_more(_unbroken(data, unit_effects), _everything(data))
    tests = [evidence(fit, which, draws, bool(known)) for which in range(len(fit.cuts.positions))]
    found = min(tests, key=lambda each: each.p_value)
    p_value = min(len(tests) * found.p_value, 1.0)
    return BreakTest(p_value, found.statistic, draws, block_length(data.design.n_periods))


def _held(
    data: Data, positions: Sequence[int], kinds: Sequence[Kind] | None, unit_effects: bool
) -> Fit:
    breaks = tuple(map(Break, positions, kinds or [_everything(data)] * len(positions)))
    cuts = Cuts.of(breaks, data.design.n_periods)
    return _settled(data, cuts, _membership(data, unit_effects), moving=False)


def _unbroken(data: Data, unit_effects: bool) -> list[Fit]:
    """Two fits with no break, one without latent factors and one with them. Factors reduce the
    noise, but can absorb a break."""
    chain = _started(data, Cuts(data.design.n_periods), _membership(data, unit_effects))
    plain = warm_up.settled(chain)
    _recount(chain)
    if not len(chain.state.controls.factors):
        return [plain]
    warm_up.settled(chain)
    return [plain, warm_up.settled(chain)]


def _with_one_more(fits: list[Fit], kind: Kind) -> Fit:
    """By a new chain, since the old one may have taken a hub that changes for a factor."""
    fit = fits[0]
    if not _has_room(fit):
        raise no_room(fit.data.design, len(fit.cuts.positions))
    cuts = fit.cuts.added(likeliest_position(fits, PARTS[kind]), PARTS[kind])
    return _settled(fit.data, cuts, fit.last.layout.membership)


def _started(data: Data, cuts: Cuts, membership: Ints) -> Chain:
    rng = np.random.default_rng(data.design.settings.seed)
    return warm_up.started(Layout(data, cuts, membership), rng, links_first=True)


def _recount(chain: Chain) -> None:
    warm_up.refactor(chain.state, False, warm_up.count_of_factors(chain.state, with_proxies=False))


def _settled(data: Data, cuts: Cuts, membership: Ints, moving: bool = True) -> Fit:
    """A chain that starts at `cuts`, and moves them after each round until they stay for two."""
    chain = _started(data, cuts, membership)
    draws: list[Draw] = []
    for turn in range(1, tuning.MOST_ROUNDS + 1):
        if turn <= tuning.COUNTS:
            _recount(chain)
        draws += warm_up.settled(chain).draws
        best = best_dates(Fit(chain.state, draws))[0] if moving else cuts
        if best == cuts and len(draws) > tuning.ROUND:
            break
        if best != cuts and turn < tuning.MOST_ROUNDS:
            chain = warm_up.resumed(chain.state.carried(Layout(data, best, membership)), chain.rng)
            cuts, draws = best, []
    return Fit(chain.state, draws)


def _dating(fit: Fit, kinds: Sequence[Kind]) -> Dating:
    cuts, curves = best_dates(fit)
    searches = tuple(replace(each, kind=kind) for each, kind in zip(curves, kinds, strict=True))
    return Dating(tuple(map(Break, cuts.positions, kinds)), searches, criterion=0.0)


def _has_room(fit: Fit) -> bool:
    taken = tuple(Break(at, "both") for at in fit.cuts.positions)
    return bool(fit.data.design.candidate_positions(taken))


def _membership(data: Data, unit_effects: bool) -> Ints:
    return np.arange(data.design.n_units) * unit_effects


def _everything(data: Data) -> Kind:
    return "both" if data.design.z.shape[1] else "spillover"
