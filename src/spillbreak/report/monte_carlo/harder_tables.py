"""Tables of the harder designs and of inference, with the methods side by side."""

from typing import Any

from spillbreak.report.monte_carlo.layout import in_order, lay_out
from spillbreak.report.page.table import Table
from spillbreak.simulation.designs import VARIANTS
from spillbreak.simulation.labels import BREAK_NAMES, MEASURE_NAMES, design_name, size_name
from spillbreak.simulation.outcome import HARDER, Outcome

_HARDER_TABLES = {
    "harder_breaks": (
        "Harder designs: the break",
        "break_in != 'none' and measure in ('right_kind', 'hausdorff_ratio')"
        " or break_in == 'none' and measure == 'found_break'",
        "False breaks are counted on each design's twin with no break.",
    ),
    "harder_network": (
        "Harder designs: RMSE of the network",
        "break_in != 'none' and table == 'network' and measure == 'rmse'",
        "",
    ),
    "harder_private_effect": (
        "Harder designs: the private effect",
        "break_in != 'none' and table == 'private_effect' and regime == 'before'",
        "In the first regime, which is the shorter where the effect breaks.",
    ),
}


def harder_tables(outcome: Outcome) -> list[Table]:
    cells = outcome.select(suite=HARDER)
    if cells.empty:
        return []

    def place(cell: Any) -> tuple[str, dict[str, object], tuple[str, str]]:
        heading = MEASURE_NAMES[cell.table, cell.measure]
        heading = cell.regime.capitalize() if cell.table == "network" else heading
        return size_name(cell), {"Design": VARIANTS[cell.variant]}, (heading, cell.method)

    cells = in_order(cells, "regime", ["", "before", "between", "after"])
    by_measure = cells.assign(order=cells.groupby(["regime", "measure"], sort=False).ngroup())
    cells = by_measure.sort_values("order", kind="stable")
    tables = [
        lay_out(name, title, cells.query(which), place, note)
        for name, (title, which, note) in _HARDER_TABLES.items()
    ]
    groups = lay_out(
        "harder_groups",
        "Harder designs: the right number of groups",
        in_order(cells[cells.measure == "right_count"], "break_in", ["spillover", "none"]),
        lambda c: (
            size_name(c),
            {"Design": VARIANTS[c.variant]},
            (BREAK_NAMES[c.break_in], c.method),
        ),
        "The baseline has one group.",
    )
    return [*tables, groups]


def inference_tables(outcome: Outcome) -> list[Table]:
    tables = []
    if not (cells := outcome.select(suite="inference", measure="rejected")).empty:
        tables.append(
            lay_out(
                "break_test",
                "How often the break test rejects at 5%",
                cells,
                lambda c: (
                    f"{'Size' if c.break_in == 'none' else 'Power'}, {size_name(c)}",
                    {
                        "Design": VARIANTS[c.variant],
                        "Errors": "i.i.d." if c.errors == "iid" else "AR(1)",
                        "Truth": BREAK_NAMES[c.break_in],
                    },
                    ("", c.method),
                ),
            )
        )
    if not (cells := outcome.select(measure="rejected").query("suite != 'inference'")).empty:
        tables.append(
            lay_out(
                "break_test_by_design",
                "How often the break test rejects at 5%, in the other suites",
                cells,
                lambda c: (
                    f"{'Size' if c.break_in == 'none' else 'Power'}, {size_name(c)}",
                    {"Design": design_name(c)},
                    ("", c.method),
                ),
            )
        )
    if not (cells := outcome.select(table="date_interval")).empty:
        headings = {"coverage": "Coverage", "median_length": "Median length"}
        tables.append(
            lay_out(
                "date_interval",
                "The 95% interval for the break date",
                in_order(cells, "measure", list(headings)),
                lambda c: (
                    size_name(c) + (", inference suite" if c.suite == "inference" else ""),
                    {"Design": design_name(c)},
                    (headings[c.measure], c.method),
                ),
                "The length is the number of dates in the interval.",
            )
        )
    return tables
