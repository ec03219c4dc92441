"""Explain each regime's links by what is known about the pairs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd

from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.explain.pairs import PairCovariates, pair_covariates
from spillbreak.explain.terms import CONSTANT, STATISTICS, Model
from spillbreak.text import label, listing

KEYS = ["covariate", "regime", "specification", "model"]


@dataclass(frozen=True, eq=False)
class LinkRegressions:
    """Regressions of the links on pair covariates.

    There is one for each x (`covariate`), `regime` of the network, `model` ("tobit", "ols") and
    `specification`: "all" covariates, and the "fixed" ones alone if others change over time.
    """

    coefficients: pd.DataFrame
    """One row a term. A term that could not be estimated has empty cells, and a note says why."""
    samples: pd.DataFrame
    """One row a regression: its `pairs`, how many are `positive`, its `periods` and its `fit`."""
    notes: tuple[str, ...]


def explain_links(
    estimates: Estimates, pairs: pd.DataFrame | Sequence[pd.DataFrame] | PairCovariates
) -> LinkRegressions:
    """Tobit and OLS of the links between different units, with negative ones censored at zero.

    `pairs` holds `source`, `receiver` and numeric covariates. A table with a `period` or `year`
    column is averaged over each regime. A regression uses the pairs that have all its covariates,
    and whose link could be estimated in that regime.
    """
    from spillbreak.explain.regression import regress  # statsmodels takes a second to load.

    panel = estimates.panel
    if not isinstance(pairs, PairCovariates):
        pairs = pair_covariates(pairs, panel.units)
    units = pd.Index([label(unit) for unit in panel.units])
    sources, receivers = (units.get_indexer(pairs.pairs.get_level_values(k)) for k in (0, 1))
    in_panel = (sources >= 0) & (receivers >= 0)

    coefficients, samples, notes = [], [], []
    if names := panel.link_prior and panel.link_prior.names:
        notes.append(
            f"The links were estimated with a prior that depends on {listing(names)}, which "
            "favours any such relation here. The prior's own weights are the fair test."
        )
    for regime in spillover_regimes(estimates):
        present = in_panel & panel.estimable(regime.span)[receivers, sources].any(axis=1)
        means, used = pairs.over(panel.periods[regime.span])
        means = means[present]
        empty = list(means.columns[means.isna().all()])
        notes += [f"{regime.label}: {name} has no data, and is dropped." for name in empty]
        for position, covariate in enumerate(panel.x_names):
            place = regime.label + (f", {covariate}" if len(panel.x_names) > 1 else "")
            effects = regime.effect[receivers[present], sources[present], position]
            if not np.any(effects):
                notes.append(f"{place}: the network is empty, so there is nothing to explain.")
            for specification, terms in _specifications(pairs, empty):
                sample = means[[term for term in terms if term not in empty]]
                complete = sample.notna().to_numpy().all(axis=1)
                sample, links = sample[complete], effects[complete]
                periods = "; ".join(_span(term, used[term]) for term in sample if term in used)
                for model in get_args(Model):
                    fitted = regress(model, links, sample)
                    key = (covariate, regime.number, specification, model)
                    samples.append((*key, fitted.pairs, fitted.positive, periods, fitted.fit))
                    coefficients += [
                        (*key, term, *fitted.terms.get(term, [np.nan] * len(STATISTICS)))
                        for term in [*terms, CONSTANT]
                    ]
                    if np.any(effects):
                        notes += [f"{place}: {note}" for note in fitted.notes]
    return LinkRegressions(
        pd.DataFrame(coefficients, columns=[*KEYS, "term", *STATISTICS]),
        pd.DataFrame(samples, columns=[*KEYS, "pairs", "positive", "periods", "fit"]),
        tuple(dict.fromkeys(notes)),
    )


def _specifications(pairs: PairCovariates, empty: list[str]) -> Iterator[tuple[str, list[str]]]:
    yield "all", list(pairs.values)
    if pairs.fixed and set(pairs.values) - {*pairs.fixed, *empty}:
        yield "fixed", pairs.fixed


def _span(term: str, periods: list[str]) -> str:
    return f"{term} {periods[0]}" + (f" to {periods[-1]}" if len(periods) > 1 else "")
