"""The regressions of links on pair covariates, laid out as the paper lays them out."""

import pandas as pd

from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.explain.links import KEYS, LinkRegressions
from spillbreak.number_text import number
from spillbreak.report.page.table import Table

_MODELS = {"tobit": "Tobit", "ols": "OLS"}
_STATISTICS = {"coefficient": "Coefficient", "p_value": "p", "clustered_p_value": "Clustered p"}
_SPECIFICATIONS = {"all": "all covariates", "fixed": "only covariates that do not change over time"}
_COUNTRY_UNITS = (
    "Distance is in 1,000 km. Any trade and FDI run from source to receiver, in million dollars."
)
_NOTE = (
    "Links between different units, with negative ones censored at zero. The first p-value is "
    "the classical one; the second is clustered by source and by receiver. Both treat the "
    "estimated links as data. A covariate that changes over time is averaged over the regime."
)


def regression_tables(
    found: LinkRegressions, fit: Estimates, tag: str, countries: bool = False
) -> list[Table]:
    """The coefficients, and the samples. With `countries`, the covariates are a study's own."""
    labels = {regime.number: regime.label for regime in spillover_regimes(fit)}

    def heading(row: pd.Series) -> str:
        covariate = f"{row['covariate']}, " if len(fit.panel.x_names) > 1 else ""
        return f"{covariate}{labels[row['regime']]}: {_SPECIFICATIONS[row['specification']]}"

    rows: dict[tuple[str, str], dict[tuple[str, str], str]] = {}
    estimated = found.coefficients.groupby(KEYS[:-1])["coefficient"].transform("count") > 0
    for _, row in found.coefficients[estimated].iterrows():
        key = (heading(row), row["term"])
        cells = rows.setdefault(key, {("", "Sample"): key[0], ("", "Term"): key[1]})
        for column, name in _STATISTICS.items():
            spec = "" if column == "coefficient" else "p"
            cells[_MODELS[row["model"]], name] = number(row[column], spec)
    coefficients = found.coefficients.merge(found.samples, on=KEYS, how="left")
    samples = pd.DataFrame(
        {
            "Sample": heading(row),
            "Model": _MODELS[row["model"]],
            "Pairs": row["pairs"],
            "With a positive link": row["positive"],
            "R²": row["fit"],
            "Periods averaged": row["periods"],
        }
        for _, row in found.samples.iterrows()
    )
    return [
        Table(
            f"regressions{tag}",
            "Regressions of the links on pair covariates",
            coefficients,
            " ".join([_NOTE, *[_COUNTRY_UNITS] * countries, *found.notes]),
            pd.DataFrame(list(rows.values())) if rows else pd.DataFrame(columns=["Term"]),
            group_by=("", "Sample"),
            empty="No regression could be estimated.",
        ),
        Table(
            f"regression_samples{tag}",
            "The pairs and periods behind each regression",
            found.samples,
            "For Tobit, R² is the squared correlation of the link with its expected value.",
            samples,
            {"R²": ".3f"},
            "Sample",
        ),
    ]
