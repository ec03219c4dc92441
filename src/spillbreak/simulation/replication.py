"""One replication: draw a panel, fit it, and score the fit."""

from spillbreak.checks.break_test import break_test
from spillbreak.checks.date_interval import date_interval
from spillbreak.estimator.core.diagnosis import choose
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.model import MAX_BREAKS, Model
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.methods import PAPERS_METHOD
from spillbreak.estimator.pipeline import estimate, prepare
from spillbreak.simulation import measures
from spillbreak.simulation.designs import DGP
from spillbreak.simulation.draw import Truth, draw
from spillbreak.simulation.measures import Scores

GROUP_VARIANTS = ("baseline", "two_groups", "three_groups")
PERMUTATIONS = 199
DATED_EVERY = 4
"""On the paper's designs the date interval, which is slow, is scored once in this many."""


def replicate(design: DGP, settings: Settings, seed: int, replication: int) -> Scores:
    """Score the criterion's choice of model, then the estimates under the true kind of break.

    The dates are always estimated. On the paper's own designs, `published` does only the work
    behind the paper's tables: no inference, and no search for a second break where there is one.
    """
    panel, truth = draw(design, seed, replication)
    settings = _settings_in(design, settings, replication)
    kinds = tuple(each.kind for each in truth.breaks)
    as_in_paper = settings.method == PAPERS_METHOD and design.variant == "paper"
    model = Model(
        groups=design.n_groups,
        kinds=kinds,
        compare_breaks=1 if as_in_paper and kinds else MAX_BREAKS,
        compare_groups=design.variant in GROUP_VARIANTS,
    )
    estimates = estimate(prepare(panel, settings), model)

    scores = measures.score_choice(choose(estimates.candidates).breaks, truth)
    if len(kinds) == 1:
        scores |= measures.score_kind(choose(estimates.candidates, breaks=1).breaks)
    if estimates.grouping:
        scores["groups//right_count"] = float(estimates.grouping.best_count == design.n_groups)
    scores |= _score_estimates(estimates, truth)
    # The paper's breaks are so large that a test of them teaches nothing.
    if not as_in_paper and not (design.variant == "paper" and kinds):
        scores |= _score_break_test(estimates)
    if not as_in_paper and kinds and (design.variant != "paper" or replication % DATED_EVERY == 0):
        scores |= _score_intervals(estimates, truth)
    return scores


def replicate_inference(design: DGP, settings: Settings, seed: int, replication: int) -> Scores:
    """The break test and the date interval alone. Neither uses the links, so the chain is short."""
    panel, truth = draw(design, seed, replication)
    settings = _settings_in(design, settings, replication).model_copy(update={"sampler_steps": 10})
    kinds = tuple(each.kind for each in truth.breaks)
    estimates = estimate(prepare(panel, settings), Model(kinds=kinds, compare_breaks=1))
    return _score_break_test(estimates) | (_score_intervals(estimates, truth) if kinds else {})


def _settings_in(design: DGP, settings: Settings, replication: int) -> Settings:
    """Allow for a common shock where there is one, as a user would be advised to."""
    time_effects = settings.time_effects or design.variant == "common_shock"
    return settings.model_copy(update={"seed": replication, "time_effects": time_effects})


def _score_estimates(estimates: Estimates, truth: Truth) -> Scores:
    breaks, network = estimates.dating.breaks, estimates.network
    scores = {"fit//converged": float(estimates.dating.converged and network.converged)}
    if breaks:
        scores |= measures.score_dates(breaks, truth, estimates.panel.n_periods)
    scores |= measures.score_network(network, truth)
    scores |= measures.score_probabilities(network, truth)
    return scores | measures.score_private_effects(estimates.private_effects, breaks, truth)


def _score_break_test(estimates: Estimates) -> Scores:
    # A search that tested its first break has made this very test.
    made = (each.evidence[0] for each in estimates.candidates if len(each.evidence) == 1)
    test = next(made, None) or break_test(estimates, PERMUTATIONS)
    return {"break_test//rejected": float(test.p_value <= 0.05)}


def _score_intervals(estimates: Estimates, truth: Truth) -> Scores:
    intervals = [date_interval(estimates, measures.LEVEL, at) for at in range(len(truth.breaks))]
    return measures.score_date_intervals(intervals, truth)
