"""Tables of the harder designs and of inference, with the methods side by side."""

from typing import Any

import pandas as pd

from spillbreak.estimator.core.values import KINDS
from spillbreak.report.monte_carlo.layout import Place, in_order, lay_out
from spillbreak.report.page.table import Table
from spillbreak.simulation.designs import HARDER, VARIANTS
from spillbreak.simulation.fits import REGIME_NAMES
from spillbreak.simulation.labels import BREAK_NAMES, design_name, size_name
from spillbreak.simulation.measures import breaks, designs, effects
from spillbreak.simulation.outcome import Outcome, select


def harder_tables(outcome: Outcome) -> list[Table]:
    """The break, the network, the private effect and the groups, on the harder designs."""
    if (cells := outcome.select(suite=HARDER)).empty:
        return []

    def place(cell: Any) -> Place:
        heading = {
            designs.rmse: cell.regime.capitalize(),
            designs.right_count: BREAK_NAMES[cell.break_in],
        }.get(cell.declaration, cell.declaration.label)
        return size_name(cell), {"Design": VARIANTS[cell.variant]}, (heading, cell.method)

    def table(name: str, title: str, cells: pd.DataFrame, note: str = "") -> Table:
        return lay_out(name, f"Harder designs: {title}", cells, place, note)

    broken = select(cells, break_in=KINDS)
    dates, kinds = select(broken, designs.hausdorff_ratio), select(broken, designs.right_kind)
    found = pd.concat([dates, select(cells, designs.found_break, break_in="none"), kinds])
    network = in_order(select(broken, designs.rmse), "regime", REGIME_NAMES[3])
    first = select(broken, regime="before")
    effect = in_order(first, "declaration", [effects.rmse, effects.bias, effects.coverage])
    groups = in_order(select(cells, designs.right_count), "break_in", ["spillover", "none"])
    on_twins = "False breaks are counted on each design's twin with no break."
    shorter = "In the first regime, which is the shorter where the effect breaks."
    return [
        table("harder_breaks", "the break", found, on_twins),
        table("harder_network", "RMSE of the network", network),
        table("harder_private_effect", "the private effect", effect, shorter),
        table("harder_groups", "the right number of groups", groups, "The baseline has one group."),
    ]


def inference_tables(outcome: Outcome) -> list[Table]:
    """The break test's size and power, and the date interval's coverage and length."""

    def of_test(cell: Any) -> Place:
        row = {"Design": design_name(cell)}
        if cell.suite == "inference":
            errors = "i.i.d." if cell.errors == "iid" else "AR(1)"
            truth = BREAK_NAMES[cell.break_in]
            row = {"Design": VARIANTS[cell.variant], "Errors": errors, "Truth": truth}
        panel = f"{'Size' if cell.break_in == 'none' else 'Power'}, {size_name(cell)}"
        return panel, row, ("", cell.method)

    def of_date(cell: Any) -> Place:
        panel = size_name(cell) + (", inference suite" if cell.suite == "inference" else "")
        return panel, {"Design": design_name(cell)}, (headings[cell.declaration], cell.method)

    headings = {breaks.coverage: "Coverage", breaks.median_length: "Median length"}
    dates = in_order(outcome.cells, "declaration", headings)
    tests = outcome.select(designs.rejected)
    own, title = tests.suite == "inference", "How often the break test rejects at 5%"
    note = "The length is the number of dates in the interval."
    tables = [
        ("break_test", title, tests[own], of_test, ""),
        ("break_test_by_design", f"{title}, in the other suites", tests[~own], of_test, ""),
        ("date_interval", "The 95% interval for the break date", dates, of_date, note),
    ]
    return [lay_out(*each) for each in tables if not each[2].empty]
