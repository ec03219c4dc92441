"""From a user's table of pairs to what is known of the links beforehand."""

from collections.abc import Collection
from dataclasses import replace
from itertools import compress

import numpy as np
import pandas as pd

from spillbreak.arrays import Flags, Floats
from spillbreak.errors import InputError
from spillbreak.panel.panel import Panel, PriorKnowledge
from spillbreak.reading import limits
from spillbreak.reading.columns import name_key
from spillbreak.reading.options import FileOptions
from spillbreak.reading.pairs.covariates import (
    ALLOWED,
    GivenPairs,
    match_pairs,
    named_units,
    opened,
    pair_arrays,
    unknown_units,
)
from spillbreak.reading.variables.frame import PreparedPanel
from spillbreak.reading.variables.variation import collinear_with
from spillbreak.text import counted, label, listing

_CALLED = "The link prior"


def with_link_prior(
    prepared: PreparedPanel, given: GivenPairs, options: FileOptions
) -> PreparedPanel:
    known, cautions = read_link_prior(given, prepared.panel, options, prepared.left_out)
    panel = replace(prepared.panel, link_prior=known)
    return replace(prepared, panel=panel, cautions=(*prepared.cautions, *cautions))


def read_link_prior(
    given: GivenPairs, panel: Panel, options: FileOptions, left_out: Collection[str] = ()
) -> tuple[PriorKnowledge, tuple[str, ...]]:
    """What a table, a matrix or their file says of the panel's pairs, and cautions."""
    with opened(given, "link_prior", panel, options) as table:
        pairs, cautions = match_pairs(table, panel, _CALLED, options.decimal)
        known = prior_knowledge(pairs, panel)
        check_covariates(known, panel)
    cautions += unknown_units(table, panel, _CALLED, left_out)
    return known, (*cautions, *_unmatched(named_units(table), known, panel))


def prior_knowledge(pairs: pd.DataFrame, panel: Panel) -> PriorKnowledge:
    """From a table as `match_pairs` gives it. A pair's rows for several periods are averaged."""
    names, cells = pair_arrays(pairs, panel, "mean")
    is_covariate = np.array([name_key(name) != ALLOWED for name in names], bool)
    allowed = (cells[:, :, ~is_covariate] < 1).sum(axis=2) == 0  # NaN rules nothing out.
    if panel.link_prior:
        allowed &= panel.link_prior.allowed
    return PriorKnowledge(tuple(compress(names, is_covariate)), cells[:, :, is_covariate], allowed)


def check_covariates(known: PriorKnowledge, panel: Panel) -> None:
    """Refuse a covariate whose weight cannot be learnt."""
    if not (pairs := _open_pairs(known, panel)).any():
        raise InputError(f"It rules out every link between two units. Set {ALLOWED!r} for some.")
    if len(known.names) > limits.MAX_Z:
        raise InputError(
            f"It has {len(known.names):,} covariates, and the limit is {limits.MAX_Z}. Use fewer."
        )
    earlier: dict[str, Floats] = {}
    for name, values in zip(known.names, known.covariates[pairs].T, strict=True):
        if np.isnan(values).all():
            raise InputError(f"{name!r} is empty for the allowed pairs. Fill it in, or remove it.")
        if np.nanmax(values) - np.nanmin(values) <= 1e-11 * np.nanmax(np.abs(values)):
            cure = "Remove the column."
            if np.isnan(values).any():
                cure = "A pair with no value counts as unknown, not as 0: add the other pairs' "
                cure += "values, such as 0 for units that do not touch."
            raise InputError(
                f"{name!r} is {np.nanmax(values):g} for every allowed pair that has it, so it "
                f"cannot make one link likelier than another. {cure}"
            )
        if used := collinear_with(values, earlier):
            raise InputError(
                f"Over the allowed pairs, {name!r} is collinear with {listing(used)}, so "
                "their weights cannot be told apart. Remove one of them."
            )
        earlier[name] = values


def _open_pairs(known: PriorKnowledge, panel: Panel) -> Flags:
    return panel.pairs_between & known.allowed


def _unmatched(named: set[str], known: PriorKnowledge, panel: Panel) -> list[str]:
    cautions, units = [], list(map(label, panel.units))
    # A table that only rules some pairs out has no reason to name every unit.
    only_bans = not known.names and not known.allowed.all()
    if not only_bans and (absent := [unit for unit in units if unit not in named]):
        cautions.append(
            f"The link prior has no row for {listing(absent)}. Their pairs are all allowed."
        )
    pairs = _open_pairs(known, panel)
    lacking = np.isnan(known.covariates[pairs]).sum(axis=0)
    if by_name := [f"{n:,} lack {name}" for name, n in zip(known.names, lacking, strict=True) if n]:
        cautions.append(
            f"Of the link prior's {counted(int(pairs.sum()), 'allowed pair')}, {listing(by_name)}. "
            "The fit puts those values at the mean. Each direction of a pair needs its own row."
        )
    if not known.names and known.allowed[panel.pairs].all():
        cautions.append(
            "The link prior changes nothing, since a pair with no row is allowed too. To rule a "
            f"pair out, give it a row in which {ALLOWED!r} is false."
        )
    return cautions
