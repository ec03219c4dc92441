"""The measures of a case's breaks and of the links that change, and those of any date interval."""

from dataclasses import replace
from functools import partial

import numpy as np

from spillbreak.arrays import Flags, Floats
from spillbreak.checks.break_test import break_test
from spillbreak.estimator.core.values import Dating
from spillbreak.simulation.averages import median_and_error
from spillbreak.simulation.cases import SEARCHED
from spillbreak.simulation.designs import HARDER
from spillbreak.simulation.fits import CaseFit, fit_case
from spillbreak.simulation.measures import topics
from spillbreak.simulation.measures.calibration import OF_CHANGES
from spillbreak.simulation.measures.links import LIKELY
from spillbreak.simulation.measures.measure import Measure, Scores, given
from spillbreak.simulation.measures.topics import BREAKS, CHANGES, MALAYSIA, ON_FEATURES, ON_NOISE

NEGLIGIBLE = 0.05
"""The largest link, or change in one, that leaves a currency's peg as it was."""


def _dated(fit: CaseFit) -> bool:
    """Whether the fit has exactly one break, and that is near enough to the true date."""
    date = given(fit.draw.date)
    return len(fit.breaks) == 1 and abs(fit.breaks[0].position - date) <= fit.draw.tolerance


def _pegs_hold(fit: CaseFit) -> bool:
    """Whether each receiver that kept its peg keeps its link to the anchor, and its other links."""
    holds = True
    for receiver, anchor in fit.draw.anchors:
        effects = fit.network.effect[:, receiver, :, 0]
        others = np.abs(np.delete(effects, anchor, axis=1)) > NEGLIGIBLE
        holds &= bool(np.ptp(effects[:, anchor]) < NEGLIGIBLE and (others == others[0]).all())
    return holds


def _change_probability(fit: CaseFit) -> Floats:
    """Each counted pair's probability of a change, which is 0 without exactly one break."""
    changed, counted = given(fit.network.changed if fit.draw.date else None), fit.draw.counted
    return changed[0, :, :, 0][counted] if len(changed) == 1 else np.zeros(counted.sum())


def _named(fit: CaseFit) -> Flags:
    return _change_probability(fit) > LIKELY


def _named_exactly(fit: CaseFit) -> bool:
    return np.array_equal(_named(fit), fit.changed) and len(fit.breaks) == 1


def tally(fit: CaseFit) -> Scores:
    """The totals for the calibration of changes, if the fit has one break and one was planted."""
    one = fit.draw.date and fit.draw.planted and len(fit.breaks) == 1
    if not one or fit.network.changed is None:
        return {}
    return OF_CHANGES.tally(_change_probability(fit), fit.changed)


_breaks = partial(Measure, "breaks", where={"holds": SEARCHED})
_interval, _changes = partial(Measure, "date_interval", where={}), partial(Measure, "changes")
_pegs, _test = partial(Measure, "anchors"), partial(Measure, "break_test")
_HARD_TO_DATE = "features", "breaks"
_covers = partial(topics.ON_INFERENCE.aim, low=0.93, average=True)

false_break = _breaks(
    "False break",
    lambda fit: None if fit.draw.date else bool(fit.breaks),
    [topics.FALSE_FINDINGS, topics.OWN_LAGS, topics.GRANGER, topics.GAPS],
    ON_NOISE.aim("A break found where there is none", high=0.05),
    ON_FEATURES.aim("A break found where there is none", high=0.05, suite="features"),
)
one_break = _breaks(
    "One break",
    lambda fit: len(fit.breaks) == 1 if fit.draw.date else None,
    [BREAKS],
    ON_FEATURES.aim("A break found when three receivers change", low=0.8, family="three_receivers"),
    ON_FEATURES.aim("An exact break found in a short panel", low=1, family="exact_break"),
)
dated = _breaks(
    "Dated",
    _dated,
    [BREAKS, MALAYSIA],
    ON_NOISE.aim("A break of 0.5 in growth noise: dated", low=0.85, case="growth_break"),
    ON_NOISE.aim("A break of 0.3 in interest-rate noise: dated", low=0.9, case="rates_break"),
)

coverage = _interval(
    "Coverage of the date",
    lambda fit: np.mean([date in dates for date, dates in given(fit.date_intervals or None)]),
    [BREAKS],
    ON_NOISE.aim("Coverage of the date in real noise", low=0.92),
    ON_FEATURES.aim("Coverage of a date that is hard to find", low=0.9, suite=_HARD_TO_DATE),
    _covers("Coverage of the 95% date interval, the paper's designs", suite="paper"),
    _covers("Coverage of the 95% date interval, the harder designs", suite=(*HARDER, "inference")),
    _covers("Coverage of the 95% date interval, weak breaks", variant="weak_break"),
    _covers("Coverage of the 95% date interval", average=False),
)
length = _interval(
    "Mean length of the date interval",
    lambda fit: np.mean([len(dates) for _, dates in given(fit.date_intervals or None)]),
)
median_length = _interval(
    "Median length of the date interval",
    (length,),
    [],
    topics.ON_INFERENCE.aim(
        "Median length of the date interval, the paper's designs", high=2, suite="paper"
    ),
    average=median_and_error,
)

# Only a fit with a break is scored, since one with none cannot change the pegs.
unchanged = _pegs(
    "HKD and DKK unchanged", lambda fit: _pegs_hold(fit) if fit.breaks else None, [MALAYSIA]
)
dated_and_unchanged = _pegs(
    "Both",
    lambda fit: _dated(fit) and _pegs_hold(fit),
    [MALAYSIA],
    ON_NOISE.aim("Malaysia: dated, with HKD and DKK unchanged", low=0.9, case="malaysia"),
)

at_date = _test(
    "Test of the date",
    lambda fit: break_test(fit.estimates).p_value <= 0.05,
    [topics.KNOWN_DATES],
    ON_FEATURES.aim("Size of the 5% test of a known date", high=0.05, family="idle_date"),
)
searched = _test(
    "Test of all dates",
    lambda fit: break_test(replace(fit.estimates, dating=Dating(()))).p_value <= 0.05,
    [topics.KNOWN_DATES],
)

named_exactly = _changes(
    "All named, and no other",
    _named_exactly,
    [CHANGES],
    ON_FEATURES.aim("Two changes named, and no other", low=0.8, holds="changes"),
)
# A search may miss so small a break, so the links are also named with the date known.
named_at_date = Measure(
    "twin",
    "The same, told the date",
    lambda fit: _named_exactly(fit_case(fit.draw, fit.estimates.settings, fit.draw.date)),
    [CHANGES],
    where={"holds": "changes"},
)
changes_found = _changes(
    "Share of changes named", lambda fit: _named(fit)[fit.changed].mean(), [CHANGES]
)
false_changes = _changes(
    "False changes",
    lambda fit: _named(fit)[~fit.changed].sum() if len(fit.breaks) == 1 else None,
    [CHANGES],
)
