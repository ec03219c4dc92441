"""The paper's five tables in its own layout, and the two that it leaves out."""

from typing import Any

from spillbreak.estimator.methods import MethodName
from spillbreak.report.monte_carlo.layout import Place, in_order, lay_out
from spillbreak.report.page.table import Table
from spillbreak.simulation.labels import NETWORK_NAMES, size_name
from spillbreak.simulation.measures import designs, effects
from spillbreak.simulation.outcome import Outcome

_ERRORS = {"iid": "DGP 1 (i.i.d. errors)", "ar1": "DGP 2 (autoregressive errors)"}
_NO_BREAK = "DGP X.0 has no break."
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
        outcome.select(designs.hausdorff_ratio, suite="paper", method=method),
        lambda c: (_panel(c), {"DGP": f"X.{c.dgp[-1]}"}, (_ERRORS[c.errors], f"{c.N}, {c.T}")),
        "Columns give N and T.",
        spec=".4f",
    )


def _network(outcome: Outcome, method: MethodName, network: str) -> Table:
    cells = outcome.select(*designs.OF_NETWORK, suite="paper", method=method, network=network)
    cells = in_order(cells, "regime", _REGIMES).sort_values(["N", "T"], kind="stable")
    return lay_out(
        f"{method}_network_{network}",
        f"Accuracy of the estimated network: {NETWORK_NAMES[network]} ({method})",
        in_order(cells, "declaration", designs.OF_NETWORK),
        lambda c: (c.declaration.label, {"DGP": c.dgp}, (size_name(c), c.regime.capitalize())),
        "The diagonal is left out.",
    )


def _private_effect(outcome: Outcome, method: MethodName) -> Table:
    headings = {effects.bias: "Bias", effects.rmse: "RMSE"}

    def place(cell: Any) -> Place:
        truth = -1.5 if cell.regime == "after" and cell.break_in != "spillover" else 1.5
        row = {"DGP": cell.dgp, "Regime": cell.regime.capitalize(), "True δ": f"{truth:.1f}"}
        return _panel(cell), row, (size_name(cell), headings[cell.declaration])

    cells = outcome.select(*headings, suite="paper", method=method)
    return lay_out(
        f"{method}_private_effect",
        f"Bias and RMSE of the estimated private effect ({method})",
        in_order(cells, "regime", _REGIMES).sort_values("dgp", kind="stable"),
        place,
    )


def _break_type(outcome: Outcome, method: MethodName) -> Table:
    kinds = {designs.chose_spillover: "γ", designs.chose_private: "δ", designs.chose_both: "both"}
    cells = outcome.select(suite="paper", method=method)
    cells = in_order(cells, "declaration", kinds).sort_values("dgp", kind="stable")
    return lay_out(
        f"{method}_break_type",
        f"How often each kind of break is chosen ({method})",
        in_order(cells, "network", list(NETWORK_NAMES)),
        lambda c: (
            f"{_panel(c)}, {_ERRORS[c.errors]}",
            {"N": str(c.N), "T": str(c.T)},
            (f"DGP X.{c.dgp[-1]}: break in", kinds[c.declaration]),
        ),
        "The choice is among the models with one break.",
    )


def added_tables(outcome: Outcome) -> list[Table]:
    """Measures that the paper does not report, with the methods side by side."""

    def place(cell: Any) -> Place:
        row = {"DGP": cell.dgp}
        if cell.declaration is effects.coverage:
            row["Regime"] = cell.regime.capitalize()
        return _panel(cell), row, (size_name(cell), cell.method)

    right = outcome.select(designs.right_kind, suite="paper")
    false = outcome.select(designs.found_break, suite="no_break")
    covered = outcome.select(effects.coverage, suite=("paper", "no_break"))
    covered = in_order(covered, "regime", ["", *_REGIMES]).sort_values("dgp", kind="stable")
    tables = [
        ("right_kind", "The right kind of break, when no break may be chosen too", right, ""),
        ("found_break", "A break found in panels that have none", false, ""),
        ("coverage", "Coverage of the private effect's 95% interval", covered, _NO_BREAK),
    ]
    return [
        lay_out(name, title, cells.sort_values(["N", "T"], kind="stable"), place, note)
        for name, title, cells, note in tables
        if not cells.empty
    ]
