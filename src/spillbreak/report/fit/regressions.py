"""The tables of the regressions of links on pair covariates, laid out as the paper's are.

There is a function for each that `report/exhibits.py` declares.
"""

import pandas as pd

from spillbreak.explain.links import KEYS, LinkRegressions
from spillbreak.number_text import number
from spillbreak.report.fit.slots import Entry, Slot
from spillbreak.report.page.table import Table
from spillbreak.report.words import regime_labels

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


def regressions(slot: Slot) -> Entry:
    """The coefficients. If none could be estimated, a report gives the reasons in its place."""
    found = _found(slot)
    rows: dict[tuple[str, str], dict[tuple[str, str], str]] = {}
    estimated = found.coefficients.groupby(KEYS[:-1])["coefficient"].transform("count") > 0
    for _, row in found.coefficients[estimated].iterrows():
        key = (_sample(slot, row), row["term"])
        cells = rows.setdefault(key, {("", "Sample"): key[0], ("", "Term"): key[1]})
        for column, name in _STATISTICS.items():
            spec = "" if column == "coefficient" else "p"
            cells[_MODELS[row["model"]], name] = number(row[column], spec)
    table = Table(
        slot.name,
        slot.title,
        found.coefficients.merge(found.samples, on=KEYS, how="left"),
        " ".join([_NOTE, *[_COUNTRY_UNITS] * (slot.names.unit == "country"), *found.notes]),
        pd.DataFrame(list(rows.values())) if rows else pd.DataFrame(columns=["Term"]),
        group_by=("", "Sample"),
        empty="No regression could be estimated.",
    )
    return Entry(table) if rows else Entry(table, found.notes, hidden=True)


def regression_samples(slot: Slot) -> Entry:
    found = _found(slot)
    shown = pd.DataFrame(
        {
            "Sample": _sample(slot, row),
            "Model": _MODELS[row["model"]],
            "Pairs": row["pairs"],
            "With a positive link": row["positive"],
            "R²": row["fit"],
            "Periods averaged": row["periods"],
        }
        for _, row in found.samples.iterrows()
    )
    note = "For Tobit, R² is the squared correlation of the link with its expected value."
    table = Table(slot.name, slot.title, found.samples, note, shown, {"R²": ".3f"}, "Sample")
    return Entry(table, hidden=found.coefficients["coefficient"].isna().all())


def _found(slot: Slot) -> LinkRegressions:
    assert slot.regressions is not None  # These exhibits apply only with pair data.
    return slot.regressions


def _sample(slot: Slot, row: pd.Series) -> str:
    """The subheading of one regression, such as "1982 to 2009: all covariates"."""
    covariate = f"{row['covariate']}, " if len(slot.fit.panel.x_names) > 1 else ""
    periods = regime_labels(slot.fit)[row["regime"]]
    return f"{covariate}{periods}: {_SPECIFICATIONS[row['specification']]}"
