"""One regression of links on pair covariates, by Tobit or OLS, and what stood in its way."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, stdtr
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.sandwich_covariance import cov_cluster_2groups

from spillbreak.arrays import Floats
from spillbreak.explain.identification import dependent_columns, separated_rows
from spillbreak.explain.terms import CONSTANT, Model
from spillbreak.explain.tobit import NoMaximum, fit_tobit

_NAMES = {"tobit": "Tobit", "ols": "OLS"}


@dataclass(eq=False)
class PairRegression:
    """`terms` has a row of `STATISTICS` for each term that could be estimated."""

    pairs: int
    positive: int
    terms: dict[str, tuple[float, ...]] = field(default_factory=dict)
    fit: float = np.nan
    """R² for OLS. For Tobit, the squared correlation of the link with its expected value."""
    notes: list[str] = field(default_factory=list)


def regress(model: Model, links: ArrayLike, covariates: pd.DataFrame) -> PairRegression:
    """Regress links, censored at zero, on complete covariates indexed by (source, receiver)."""
    y = np.maximum(np.asarray(links, dtype=float), 0)
    result = PairRegression(len(y), int((y > 0).sum()))
    if not result.positive:
        lacking = "a positive link in the sample" if result.pairs else "every covariate"
        result.notes.append(f"No pair has {lacking}, so there is nothing to explain.")
        return result
    names = [CONSTANT, *covariates.columns]
    design, to_units = _standardise(covariates.to_numpy(float))
    dependent = dependent_columns(design)
    result.notes += [_why_dependent(names, *each) for each in dependent.items()]

    rows = np.ones(len(y), dtype=bool)
    if model == "tobit" and result.positive > len(names) - len(dependent):
        rows = ~separated_rows(design, y > 0)
    if not rows.all():
        design, to_units = _standardise(covariates.to_numpy(float)[rows])
        lost = dependent_columns(design)
        culprits = ", ".join(names[column] for column in lost if column not in dependent)
        result.notes.append(
            f"All {(~rows).sum()} pairs that {culprits} sets apart are censored, so its Tobit "
            "coefficient has no finite value. The Tobit leaves out the covariate and those pairs."
        )
        dependent, result.pairs = lost, int(rows.sum())

    kept = [column for column in range(len(names)) if column not in dependent]
    if (result.positive if model == "tobit" else result.pairs) <= len(kept):
        result.notes.append(
            f"{_NAMES[model]} is left out: {len(kept)} coefficients are too many for "
            f"{result.pairs} pairs, {result.positive} of them with a positive link."
        )
        return result
    try:
        fitted = (_tobit if model == "tobit" else _ols)(y[rows], design[:, kept])
    except NoMaximum:
        result.notes.append(f"{_NAMES[model]} is left out: the covariates fit the links exactly.")
        return result
    result.fit = fitted.fit
    clusters = covariates.index[rows].remove_unused_levels()
    _record(
        result,
        _NAMES[model],
        fitted,
        [names[k] for k in kept],
        to_units[np.ix_(kept, kept)],
        clusters,
    )
    return result


@dataclass(frozen=True, eq=False)
class _Fitted:
    coefficients: Floats
    covariance: Floats
    scores: Floats
    inverse_hessian: Floats
    degrees_of_freedom: float
    fit: float


def _tobit(y: Floats, design: Floats) -> _Fitted:
    tobit = fit_tobit(y, design)
    index = design @ tobit.coefficients / tobit.sigma
    expected = index * ndtr(index) + np.exp(-(index**2) / 2) / np.sqrt(2 * np.pi)
    fit = np.corrcoef(y, expected)[0, 1] ** 2 if np.ptp(expected) > 1e-12 else 0.0
    return _Fitted(
        tobit.coefficients, tobit.covariance, tobit.scores, tobit.covariance, np.inf, float(fit)
    )


def _ols(y: Floats, design: Floats) -> _Fitted:
    ols = OLS(y, design, hasconst=True).fit()
    if ols.ssr <= 1e-20 * (y @ y):
        raise NoMaximum
    scores = design * ols.resid[:, None]
    return _Fitted(
        ols.params, ols.cov_params(), scores, ols.normalized_cov_params, ols.df_resid, ols.rsquared
    )


def _standardise(covariates: Floats) -> tuple[Floats, Floats]:
    """A constant and standardised covariates, and the map from their coefficients to raw ones."""
    centre, spread = covariates.mean(axis=0), covariates.std(axis=0)
    varies = spread > 1e-12 * np.abs(centre)
    spread = np.where(varies, spread, 1)
    to_units = np.diag([1, *(1 / spread)])
    to_units[0, 1:] = -centre / spread
    standardised = np.where(varies, (covariates - centre) / spread, 0)
    return np.column_stack([np.ones(len(covariates)), standardised]), to_units


def _why_dependent(names: list[str], column: int, others: list[int]) -> str:
    if partners := [names[other] for other in others if other]:
        return f"{names[column]} is dropped: it is collinear with {', '.join(partners)}."
    return f"{names[column]} is dropped: it is the same for every pair in the sample."


def _record(
    result: PairRegression,
    model: str,
    fitted: _Fitted,
    names: list[str],
    to_units: Floats,
    pairs: pd.MultiIndex,
) -> None:
    """Add each term's classical and two-way clustered inference, in the covariates' own units."""

    def variances(covariance: Floats) -> Floats:
        return np.diag(to_units @ covariance[: len(names), : len(names)] @ to_units.T)

    coefficients = to_units @ fitted.coefficients
    classical = np.sqrt(variances(fitted.covariance))
    clustered = np.full(len(names), np.nan)
    n_clusters = min(pairs.levshape)
    if n_clusters > 1 and len(pairs) > fitted.scores.shape[1]:
        sandwich = (fitted.scores, fitted.inverse_hessian)
        codes = [np.asarray(each, dtype=np.int64) for each in pairs.codes]
        both, by_source, by_receiver = map(variances, cov_cluster_2groups(sandwich, *codes))
        # The two-way variance is a difference, and can be negative when clusters are few.
        clustered = np.sqrt(np.where(both > 0, both, np.maximum(by_source, by_receiver)))
        if negative := [name for name, each in zip(names, both, strict=True) if each <= 0]:
            result.notes.append(
                f"The two-way clustered variance of {', '.join(negative)} is negative in "
                f"{model}, so the larger one-way variance is used."
            )
    p_classical = 2 * stdtr(fitted.degrees_of_freedom, -np.abs(coefficients / classical))
    p_clustered = 2 * stdtr(max(n_clusters - 1, 1), -np.abs(coefficients / clustered))
    statistics = zip(coefficients, classical, p_classical, clustered, p_clustered, strict=True)
    result.terms = dict(zip(names, statistics, strict=True))
