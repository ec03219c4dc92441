"""The only chain of stages: diagnosis, dates, groups, private effects, network.

`fit`, refits and simulations run it through `estimate`. A study runs each stage as a rule of its
own, on several models at once: a stage does only once what two of them share.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import cast

import numpy as np

from spillbreak.arrays import Ints
from spillbreak.estimator.core.diagnosis import choose
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.method import Estimator
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.core.threads import single_threaded
from spillbreak.estimator.core.values import (
    Breaks,
    Dating,
    Grouping,
    Kind,
    Network,
    PrivateEffects,
)
from spillbreak.estimator.methods import check_able, method_of, options_needed
from spillbreak.panel.membership import Membership
from spillbreak.panel.panel import Panel
from spillbreak.progress import Progress


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """The number and kinds of breaks that were chosen for a model."""

    candidates: tuple[Dating, ...]
    """Every model that the criterion compared."""
    kinds: tuple[Kind, ...]
    chosen: Dating | None
    """The chosen model with its dates, or None if it is no candidate and is still to be dated."""


@dataclass(frozen=True, eq=False)
class Specification:
    """A model with its dates and groups settled."""

    dating: Dating
    membership: Ints
    """Each unit's group, counted from 0."""
    candidates: tuple[Dating, ...] = ()
    grouping: Grouping | None = None
    labels: tuple[Hashable, ...] = ()
    """The user's name for each group, if the groups were given."""
    held: bool = False
    """Whether the dates stay as they are, even in a method that draws them with the effects."""


def estimate(estimator: Estimator, model: Model, progress: Progress | None = None) -> Estimates:
    """Choose and date the breaks, group the units, and estimate effects and links."""
    diagnosed = diagnose(estimator, [model], progress)
    return _completed(estimator, group(estimator, date(estimator, diagnosed))[model])


def estimate_at(estimator: Estimator, dating: Dating, membership: Ints | None = None) -> Estimates:
    """The last two stages, with the dates and groups given."""
    members = _one_group(estimator) if membership is None else membership
    return _completed(estimator, Specification(dating, members, held=True))


@single_threaded
def prepare(panel: Panel, settings: Settings) -> Estimator:
    """The `Estimator` of the method that `settings` names, for all models of this panel."""
    check_able(method_of(settings), options_needed(panel))
    return method_of(settings).prepare(panel, settings)


@single_threaded
def diagnose(
    estimator: Estimator, models: Iterable[Model], progress: Progress | None = None
) -> dict[Model, Diagnosis]:
    """Choose how many breaks each model has, and of which kinds. Models share their searches."""
    models = list(models)
    for model in models:
        model.check(estimator.panel)

    sequential = method_of(estimator.design.settings).sequential

    @cache
    def searched(break_in: Kind | None, unit_effects: bool) -> Iterator[Sequence[Dating]]:
        """The one search with these options. It yields the models with 0, 1, 2, ... breaks."""
        alike = [each for each in models if each.unit_effects == unit_effects]
        most = max(max(each.most_breaks, each.compare_breaks) for each in alike)
        return estimator.search(break_in, unit_effects, most, progress)

    @cache
    def up_to(count: int, break_in: Kind | None, unit_effects: bool) -> tuple[Dating, ...]:
        """The candidates with at most `count` breaks."""
        fewer = up_to(count - 1, break_in, unit_effects) if count else ()
        return (*fewer, *next(searched(break_in, unit_effects), ()))

    def candidates(model: Model, comparing: bool) -> tuple[Dating, ...]:
        """Those that `model` is chosen from. With `comparing`, those that it is shown beside."""
        if not sequential:
            most = max(model.most_breaks, model.compare_breaks * comparing)
            return up_to(most, None, model.unit_effects)
        free = comparing or model.break_in == "auto"
        search = None if free else cast(Kind, model.break_in), model.unit_effects
        count = 0 if model.breaks == "auto" else int(model.breaks)
        if comparing or model.breaks == "auto":
            while len(choose(up_to(count, *search)).breaks) == count:
                count += 1
        return up_to(count, *search)

    at_dates = cache(estimator.at_dates)

    def diagnosis(model: Model) -> Diagnosis:
        if known := model.positions(estimator.panel):
            alike = None if model.break_in == "auto" else (cast(Kind, model.break_in),) * len(known)
            found = tuple(at_dates(known, model.kinds or alike, model.unit_effects))
            chosen = choose(found, len(known))
            return Diagnosis(found, chosen.kinds, chosen)
        compared = candidates(model, comparing=True) if model.compare_breaks else None
        if model.kinds is None:
            own = candidates(model, comparing=False)
            chosen = choose(own, model.breaks, model.break_in)
            return Diagnosis(compared or own, chosen.kinds, chosen)
        matching = (each for each in compared or () if each.kinds == model.kinds)
        return Diagnosis(compared or (), model.kinds, next(matching, None))

    return {model: diagnosis(model) for model in models}


@single_threaded
def date(estimator: Estimator, diagnosed: Mapping[Model, Diagnosis]) -> dict[Model, Specification]:
    """Give each model its dates, by searching for those that `diagnose` did not find."""

    dated = cache(estimator.date)

    def specification(model: Model, found: Diagnosis) -> Specification:
        dating = found.chosen or dated(found.kinds, model.unit_effects)
        return Specification(dating, _one_group(estimator), found.candidates)

    return {model: specification(model, found) for model, found in diagnosed.items()}


@single_threaded
def traced(estimator: Estimator, dating: Dating) -> Dating:
    """The dating with its objective at every date, for plotting."""
    return estimator.traced(dating, unit_effects=False)


@single_threaded
def group(estimator: Estimator, dated: Mapping[Model, Specification]) -> dict[Model, Specification]:
    """Settle which units share a private effect in each model."""
    by_unit, grouping = cache(estimator.date), cache(estimator.group)

    def grouped(model: Model, given: Specification) -> Specification:
        if isinstance(groups := model.groups, Membership):
            return replace(given, membership=_places(groups, estimator.panel), labels=groups.labels)
        if not (model.unit_effects or model.compare_groups):
            return given
        dating = given.dating
        if not (model.unit_effects or dating.known):
            dating = by_unit(dating.kinds, True)
        found = grouping(dating, model.most_groups)
        count = found.best_count if groups == "auto" else int(groups)
        if count == 1 and model.unit_effects:
            # One group is best, so the breaks are chosen again with one effect for all.
            common = replace(model, groups=1)
            given = date(estimator, diagnose(estimator, [common]))[common]
        return replace(given, membership=found.memberships[count - 1], grouping=found)

    return {model: grouped(model, given) for model, given in dated.items()}


@single_threaded
def private_effects(
    estimator: Estimator, specified: Mapping[Model, Specification]
) -> dict[Model, PrivateEffects]:
    """The effect of each unit's own z on its y (the paper's δ)."""

    done: dict[tuple[Breaks, tuple[int, ...], bool], PrivateEffects] = {}

    def effects(given: Specification, membership: Ints) -> PrivateEffects:
        dating, held = given.dating, given.held or given.dating.known
        if (key := (dating.breaks, tuple(membership), held)) not in done:
            done[key] = estimator.private_effects(dating, membership, held)
        return done[key]

    def of_model(given: Specification) -> PrivateEffects:
        if not given.labels:
            return effects(given, given.membership)
        # Estimate the groups that have members. One that a refit has emptied gets NaN.
        present, places = np.unique(given.membership, return_inverse=True)
        found = effects(given, places)
        spans, _, terms = found.estimate.shape
        wide = np.full((3, spans, len(given.labels), terms), np.nan)
        wide[:, :, present] = np.broadcast_arrays(
            found.estimate, found.std_error, found.degrees_of_freedom
        )
        found = replace(found, estimate=wide[0], std_error=wide[1], degrees_of_freedom=wide[2])
        return replace(found, membership=given.membership, labels=given.labels)

    return {model: of_model(given) for model, given in specified.items()}


@single_threaded
def networks(
    estimator: Estimator,
    specified: Mapping[Model, Specification],
    effects: Mapping[Model, PrivateEffects],
) -> dict[Model, Estimates]:
    """Who affects whom in each regime (the paper's γ), which completes each model's estimates."""
    links: dict[tuple[Breaks, tuple[int, ...]], Network] = {}
    found = {}
    for model, each in specified.items():
        dating, own = each.dating, effects[model]
        if (key := (dating.breaks, tuple(each.membership))) not in links or own.network:
            links[key] = estimator.network(dating.breaks, own)
        candidates, grouping = each.candidates, each.grouping
        if own.dates:
            dating = replace(dating, breaks=own.dates.breaks, searches=own.dates.searches)
            candidates = tuple(dating if c.breaks == key[0] else c for c in candidates)
            if grouping and grouping.dating.breaks == key[0]:
                grouping = replace(grouping, dating=dating)
        found[model] = Estimates(estimator, dating, own, links[key], candidates, grouping)
    return found


def _completed(estimator: Estimator, specification: Specification) -> Estimates:
    """The last two stages, for one model."""
    only = {Model(): specification}
    return networks(estimator, only, private_effects(estimator, only))[Model()]


def _places(groups: Membership, panel: Panel) -> Ints:
    """Each unit's group, counted from 0. A unit with no outcome joins the first that has one."""
    labels = groups.labels
    own = [labels.index(groups[unit]) for unit in panel.receivers]
    places = np.full(panel.n_units, min(own), dtype=np.int64)
    places[panel.is_receiver] = own
    return places


def _one_group(estimator: Estimator) -> Ints:
    return np.zeros(estimator.panel.n_units, dtype=np.int64)
