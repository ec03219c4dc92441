"""The paper's five tables in its own layout, and the two that it leaves out."""

from typing import Any

from spillbreak.estimator.methods import MethodName
from spillbreak.report.monte_carlo.layout import in_order, lay_out
from spillbreak.report.page.table import Table
from spillbreak.simulation.labels import MEASURE_NAMES, NETWORK_NAMES, size_name
from spillbreak.simulation.outcome import Outcome

_ERRORS = {"iid": "DGP 1 (i.i.d. errors)", "ar1": "DGP 2 (autoregressive errors)"}
_REGIMES = ["before", "after"]


def paper_tables(outcome: Outcome, method: MethodName) -> list[Table]:
    if outcome.select(suite="paper", method=method).empty:
        return []
    return [
        _break_date(outcome, method),
        *(_network(outcome, method, network) for network in NETWORK_NAMES),
        _private_effect(outcome, method),
        _break_type(outcome, method),
    ]


def _panel(cell: Any) -> str:
    return f"{NETWORK_NAMES[cell.network]} network"


def _break_date(outcome: Outcome, method: MethodName) -> Table:
    return lay_out(
        f"{method}_break_date",
        f"Distance of the estimated break date from the true one, over T ({method})",
        outcome.select(suite="paper", method=method, table="break_date"),
        lambda c: (_panel(c), {"DGP": f"X.{c.dgp[-1]}"}, (_ERRORS[c.errors], f"{c.N}, {c.T}")),
        "Columns give N and T.",
        spec=".4f",
    )


def _network(outcome: Outcome, method: MethodName, network: str) -> Table:
    cells = outcome.select(suite="paper", method=method, table="network", network=network)
    cells = in_order(cells, "regime", _REGIMES).sort_values(["N", "T"], kind="stable")
    return lay_out(
        f"{method}_network_{network}",
        f"Accuracy of the estimated network: {NETWORK_NAMES[network]} ({method})",
        in_order(cells, "measure", ["nonzeros_found", "zeros_found", "rmse"]),
        lambda c: (
            MEASURE_NAMES[c.table, c.measure],
            {"DGP": c.dgp},
            (size_name(c), c.regime.capitalize()),
        ),
        "The diagonal is left out.",
    )


def _private_effect(outcome: Outcome, method: MethodName) -> Table:
    def place(cell: Any) -> tuple[str, dict[str, object], tuple[str, str]]:
        truth = -1.5 if cell.regime == "after" and cell.break_in != "spillover" else 1.5
        row = {"DGP": cell.dgp, "Regime": cell.regime.capitalize(), "True δ": f"{truth:.1f}"}
        return _panel(cell), row, (size_name(cell), "Bias" if cell.measure == "bias" else "RMSE")

    cells = outcome.select(
        suite="paper", method=method, table="private_effect", measure=("bias", "rmse")
    )
    return lay_out(
        f"{method}_private_effect",
        f"Bias and RMSE of the estimated private effect ({method})",
        in_order(cells, "regime", _REGIMES).sort_values("dgp", kind="stable"),
        place,
    )


def _break_type(outcome: Outcome, method: MethodName) -> Table:
    kinds = {"chose_spillover": "γ", "chose_private": "δ", "chose_both": "both"}
    cells = outcome.select(suite="paper", method=method)
    cells = in_order(cells, "measure", list(kinds)).sort_values("dgp", kind="stable")
    return lay_out(
        f"{method}_break_type",
        f"How often each kind of break is chosen ({method})",
        in_order(cells, "network", list(NETWORK_NAMES)),
        lambda c: (
            f"{_panel(c)}, {_ERRORS[c.errors]}",
            {"N": str(c.N), "T": str(c.T)},
            (f"DGP X.{c.dgp[-1]}: break in", kinds[c.measure]),
        ),
        "The choice is among the models with one break.",
    )


def added_tables(outcome: Outcome) -> list[Table]:
    """Measures that the paper does not report, with the methods side by side."""
    by_size = [
        ("right_kind", "The right kind of break, when no break may be chosen too", "paper"),
        ("found_break", "A break found in panels that have none", "no_break"),
    ]
    tables = [
        lay_out(
            measure,
            title,
            cells.sort_values(["N", "T"], kind="stable"),
            lambda c: (_panel(c), {"DGP": c.dgp}, (size_name(c), c.method)),
        )
        for measure, title, suite in by_size
        if not (cells := outcome.select(suite=suite, measure=measure)).empty
    ]
    cells = outcome.select(suite=("paper", "no_break"), table="private_effect", measure="coverage")
    if not cells.empty:
        cells = in_order(cells, "regime", ["", *_REGIMES])
        tables.append(
            lay_out(
                "coverage",
                "Coverage of the private effect's 95% interval",
                cells.sort_values(["N", "T", "dgp"], kind="stable"),
                lambda c: (
                    _panel(c),
                    {"DGP": c.dgp, "Regime": c.regime.capitalize()},
                    (size_name(c), c.method),
                ),
                "DGP X.0 has no break.",
            )
        )
    return tables
