"""The tables of the checks."""

import pandas as pd

from spillbreak.checks import tally
from spillbreak.checks.common_shocks import STANDING, CommonShocks
from spillbreak.checks.held_out import HeldOutFit
from spillbreak.checks.placebo import Placebo
from spillbreak.checks.readings import Readings
from spillbreak.checks.variations import MULTIPLES
from spillbreak.number_text import number
from spillbreak.report.fit.link_words import no_links
from spillbreak.report.page.table import Table
from spillbreak.report.words import Names, regime_labels
from spillbreak.text import label

STATISTICS = {
    "links": "Links, all regimes together",
    "links_before": "Links before",
    "links_after": "Links after",
    "fall_in_density": "Fall in density",
}
FINDINGS = {
    "date": "Date",
    "links": "Links",
    "fall_in_density": "Fall in density",
    "private_effect": "Private effect",
}
_CHOICES = {
    "nonnegative": "non-negative links",
    "trim": "trimming",
    "split": "DML split",
    "leave_out": "one unit left out",
    "interpolate": "interpolation",
    "demean_first": "demeaning first",
}
_SHOWN_LINKS = 15


def choice_in_words(name: str, value: object = None) -> str:
    """The name of a choice for readers, with one of its values if that is given.

    >>> choice_in_words("trim"), choice_in_words("penalty", 2.0)
    ('trimming', 'penalty × 2')
    >>> choice_in_words("time_effects", True), choice_in_words("demean_first", False)
    ('time effects', 'no demeaning first')
    """
    choice = _CHOICES.get(name, name.replace("_", " "))
    if value is None or isinstance(value, bool):
        return f"no {choice}" if value is False else choice
    return f"{choice}{' ×' if name in MULTIPLES else ':'} {tally.value_text(value)}"


def movable(readings: Readings) -> list[str]:
    """The `FINDINGS` that this fit has, and that a choice could move."""
    fixed = ["date"] * readings.fitted[0].fit.dating.known
    return [name for name in readings.choices if name in FINDINGS and name not in fixed]


def choices_table(readings: Readings, name: str) -> Table:
    frame = readings.choices
    shown = pd.DataFrame({"Choice changed alone": frame["choice"].map(choice_in_words)})
    for column in movable(readings):
        shown[FINDINGS[column]] = [
            "stays" if not moved else "moves" if values == 1 else f"moves in {moved} of {values}"
            for moved, values in zip(frame[column], frame["values"], strict=True)
        ]
    note = (
        f"A choice moves the date if it changes at all, the links if their number changes more "
        f"than {tally.LINKS_FACTOR}-fold, the fall in density if by more than "
        f"{100 * tally.FALL_MARGIN:g} points, and the private effect if by more than its "
        "standard error."
    )
    empty = "No reading that changes one choice alone was fitted."
    return Table(name, "Which choices matter", frame, note, shown, empty=empty)


def readings_table(readings: Readings, name: str) -> Table:
    frame = readings.table
    headings = {
        "reading": "Reading",
        "breaks_picked": "Breaks picked",
        "break_date": "Date",
        "links": "Links",
        "fall_in_density": "Fall",
        "private_effect": "Private effect",
        "std_error": "Std. error",
    }
    shown = frame.filter(list(headings)).rename(columns=headings)
    if "break_date_2" in frame:
        dates = frame.filter(regex="^break_date").astype(object).to_numpy()
        shown = shown.assign(Date=["; ".join(map(label, row)) for row in dates])
        shown = shown.rename(columns={"Date": "Dates", "Fall": "First fall"})
    note = " ".join(f"Not fitted: {tally.describe(each)}. {why}" for each, why in readings.failed)
    return Table(name, "Every reading", frame, note, shown, {"Fall": ".0%", "First fall": ".0%"})


def survival_table(readings: Readings, name: str) -> Table:
    fit, frame = readings.fitted[0].fit, readings.links
    top = frame.head(_SHOWN_LINKS)
    shown = top.assign(regime=top["regime"].map(regime_labels(fit))).rename(columns=str.capitalize)
    shown = shown.drop(columns=["Covariate"] * (len(fit.panel.x_names) == 1))
    note = (
        "The share is that of the readings that find the link, with the same sign and on the same "
        f"side of the break. A link survives at {tally.SURVIVAL:.0%}. The CSV file has every link."
    )
    title = "The links that most readings find"
    formats, empty = {"Share": ".0%"}, no_links(readings.fitted[0].fit)
    return Table(name, title, frame, note, shown, formats, verdicts=("Survives",), empty=empty)


def placebo_table(placebo: Placebo, names: Names, name: str) -> Table:
    several = placebo.table["break"].max() > 1
    rows = []
    for _, row in placebo.table.iterrows():
        spec = ".0%" if row["statistic"] == "fall_in_density" else ",.0f"
        which = f", break {row['break']}" if several and row["break"] else ""
        rows.append(
            {
                ("", "Design"): row["design"].capitalize(),
                ("", ""): STATISTICS[row["statistic"]] + which,
                ("", "Real data"): number(row["real"], spec),
                ("Placebos", "Mean"): number(row["mean"], spec),
                ("Placebos", "5th pct."): number(row["low"], spec),
                ("Placebos", "95th pct."): number(row["high"], spec),
                ("", "p-value"): number(row["p_value"], "p"),
            }
        )
    note = (
        "The p-value is the share of fits, the real one included, with a value at least as large "
        "as the real one; falls are ranked as if each regime had one more link a unit. With "
        f"{placebo.n_draws} placebos it cannot be below {1 / (1 + placebo.n_draws):.3f}. Placebos "
        f"also show a fall if {names.y} varies or co-moves less after the break, even where lost "
        "links are the reason, so the test of the fall errs towards doubt."
    )
    title = "The real data against the placebos"
    return Table(name, title, placebo.table, note, pd.DataFrame(rows), group_by=("", "Design"))


def common_shock_tables(shocks: CommonShocks, names: Names, tag: str) -> tuple[Table, Table]:
    """Two tables: the links without each period, and the links net of the common factor."""
    note = (
        "A link is kept if the refit has it with the same sign. Strength is the slope of the "
        f"refit's fitted spillovers on the fit's, and the links stand if {STANDING:.0%} remains. A "
        "true source that reaches most others, or a dense network, makes a common factor too, so "
        "this check errs towards doubt."
    )
    headings = {"period": names.period.capitalize(), "refitted": "Links in the refit"}

    def table(name: str, title: str, frame: pd.DataFrame, note: str = "") -> Table:
        shown = frame.assign(regime=frame["regime"].map(shocks.regime_labels))
        shown = shown.rename(columns=lambda column: headings.get(column, column.capitalize()))
        return Table(f"checks/{name}{tag}", title, frame, note, shown, {"Strength": ".0%"})

    return (
        table("left_out_periods", f"Each {names.period} left out", shocks.periods),
        table("common_factor", "The links net of the common factor", shocks.factor, note),
    )


def held_out_table(held_out: HeldOutFit, names: Names, name: str) -> Table:
    headings = ["Benchmark", "Network's error ÷ benchmark's", "p-value"]
    note = (
        f"Mean squared errors, each in its {names.unit}'s variance of {names.y}: below 1, the "
        "network predicts better. The p-value is Diebold and Mariano's, for the network being no "
        "better."
    )
    if held_out.has_own_x:
        note += f" The benchmarks with own {names.x} include the private effect, if there is one."
    words = {"x": names.x, "z": names.z, "unit": names.unit}
    benchmarks = held_out.table["benchmark"].str.replace(
        r"\b(x|z|unit)\b", lambda word: words[word[0]], regex=True
    )
    shown = held_out.table.assign(benchmark=benchmarks).set_axis(headings, axis=1)
    formats = {headings[1]: ".3f", "p-value": "p"}
    return Table(name, "Prediction in held-out periods", held_out.table, note, shown, formats)
