"""A known panel with awkward names, written in any layout, with one ordinary blemish."""

import csv
import io
import zipfile
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

UNITS = [
    ["AUT", "BEL", "CAN", "DNK"],
    ["Q1", "Q2", "Q3", "Q4", "Q5"],
    ["Q1", "Q2", "Q3", "Q4"],
    ["I", "II", "III", "IV", "V", "RM"],
    ["id", "my", "th", "sg", "no"],
    ["north_east", "north_west", "south_east", "south_west"],
    ["EUR_USD", "EUR_JPY", "GBP_USD", "GBP_JPY"],
    ["T", "DAY", "X", "Y", "NA", "ID", "IBM"],
    ["Marseille", "Augsburg", "Genoa", "Ottawa"],
    ["007", "12", "345", "6758"],
    ["value", "growth", "momentum", "size"],
    ["Côte, Inc", "#1 Bank", 'The "Co"', "firm 12"],
    ["M1", "M2", "M3"],
]
VARIABLES = [("gdp", "inv"), ("sales", "R&D"), ("real_gdp", "cpi"), ("M4", "rate"), ("y1", "x1")]
PERIODS = [
    [str(year) for year in range(1991, 2003)],
    [f"{2001 + n // 4}Q{n % 4 + 1}" for n in range(12)],
    [f"2001-{month:02}" for month in range(1, 13)],
    [f"2001-{month:02}-01" for month in range(1, 13)],
]


@dataclass
class Table:
    """Its cells as text. The first `n_keys` columns say what each row is."""

    name: str
    headings: list[list[str]]
    rows: list[list[str]]
    n_keys: int
    above: list[list[str]] = field(default_factory=list)
    below: list[list[str]] = field(default_factory=list)

    def text(self):
        stream = io.StringIO()
        csv.writer(stream).writerows(self.above + self.headings + self.rows + self.below)
        return stream.getvalue()

    def insert(self, at, heading, cells):
        for level, row in enumerate(self.headings):
            row.insert(at, "" if level else heading)
        for row, cell in zip(self.rows, cells, strict=True):
            row.insert(at, str(cell))
        self.n_keys += at <= self.n_keys


def panel(rng):
    """A row for each cell."""
    units, names, periods = (each[rng.integers(len(each))] for each in (UNITS, VARIABLES, PERIODS))
    keys = ["country", "year" if periods[0].isdigit() else "date", "indicator"]
    cells = pd.MultiIndex.from_product([units, periods, names], names=keys).to_frame(index=False)
    are_counts = rng.random() < 0.4
    values = rng.integers(100, 9000, len(cells)) if are_counts else rng.normal(2, 1, len(cells))
    return cells.assign(value=[str(each) for each in values.round(2)])


def _tables(cells, across, apart=None, joiner=None):
    """The keys `across` head the columns, each value of `apart` has a table, and the rest rows."""
    keys = list(cells)[:3]
    down = [keys[at] for at in range(3) if at not in (*across, apart)]
    parts = [("panel", cells)] if apart is None else cells.groupby(keys[apart], sort=False)
    for name, own in parts:
        rows = list(dict.fromkeys(map(tuple, own[down].to_numpy())))
        columns = list(dict.fromkeys(map(tuple, own[[keys[at] for at in across]].to_numpy())))
        tops = [each[:1] for each in columns]
        columns.sort(key=lambda each: tops.index(each[:1]))
        values = own.set_index([*down, *(keys[at] for at in across)])["value"].to_dict()
        values = {key if isinstance(key, tuple) else (key,): v for key, v in values.items()}
        levels = [list(each) for each in zip(*columns, strict=True)] or [["value"]]
        if joiner is not None:
            levels = [[joiner.join(each) for each in columns]]
        headings = [[*down, *levels[0]], *([""] * len(down) + each for each in levels[1:])]
        body = [[*row, *(values[row + column] for column in columns)] for row in rows]
        yield Table(name, headings, body, len(down))


UNIT, PERIOD, VARIABLE = range(3)
LAYOUTS = {
    "a column for each variable": ([VARIABLE], None, None),
    "a row for each indicator": ([], None, None),
    "a column for each period": ([PERIOD], None, None),
    "a column for each unit": ([UNIT], None, None),
    "variables above units": ([VARIABLE, UNIT], None, None),
    "units above variables": ([UNIT, VARIABLE], None, None),
    "variables above periods": ([VARIABLE, PERIOD], None, None),
    "names joined to periods": ([VARIABLE, PERIOD], None, "_"),
    "names joined to units": ([VARIABLE, UNIT], None, "_"),
    "a long table for each variable": ([], VARIABLE, None),
    "a table of units for each variable": ([UNIT], VARIABLE, None),
    "a table of periods for each variable": ([PERIOD], VARIABLE, None),
    "a table for each unit": ([VARIABLE], UNIT, None),
}


def laid_out(cells, layout):
    return list(_tables(cells, *LAYOUTS[layout]))


def written(tables, folder, as_one):
    """As files, or as the members of one."""
    if not as_one or len(tables) == 1:
        paths = [folder / f"{each.name}.csv" for each in tables]
        for path, table in zip(paths, tables, strict=True):
            path.write_text(table.text(), "utf-8")
        return paths
    with zipfile.ZipFile(path := folder / "download.zip", "w") as archive:
        for table in tables:
            archive.writestr(f"{table.name}.csv", table.text())
    return [path]


# Each blemish changes the tables, and returns the words of which a message must have one.
# The last table gets it, and its first or last column of values.


def _column(table, rng):
    return (table.n_keys, len(table.rows[0]) - 1)[rng.integers(2)]


def _rewritten(table, at, how, rows=slice(None)):
    for row in table.rows[rows]:
        row[at] = how.format(row[at])


def row_counter(tables, rng):
    heading, table = str(rng.choice(["obs", "n", "id", "", "Unnamed: 0"])), tables[-1]
    table.insert(0, heading, np.arange(len(table.rows)) + rng.integers(2))
    return [repr(heading or "column 1")]


def rank_called_id(tables, rng):
    table = tables[-1]
    if table.headings[0][0] != "country":
        return []
    units = list(dict.fromkeys(row[0] for row in table.rows))
    others = list(dict.fromkeys(tuple(row[1 : table.n_keys]) for row in table.rows))
    places = (units.index(r[0]) + others.index(tuple(r[1 : table.n_keys])) for r in table.rows)
    ranks = [1 + place % len(units) for place in places]
    if not table.rows[0][0].isdigit() and len(others) > 1:
        table.headings[0][0] = "team"
    table.insert(table.n_keys, "id", ranks)
    return ["'id'"]


def ids_of_each_file(tables, rng):
    if len(tables) == 1 or tables[0].headings[0][0] != "country" or tables[0].rows[0][0].isdigit():
        return []
    for shift, table in enumerate(tables):
        units = list(dict.fromkeys(row[0] for row in table.rows))
        table.headings[0][0] = "name"
        table.insert(0, "id", [(units.index(row[0]) + shift) % len(units) for row in table.rows])
    return ["different names"]


def some_percentages(tables, rng):
    _rewritten(tables[-1], _column(tables[-1], rng), "{}%", slice(len(tables[-1].rows) // 2, None))
    return ["%"]


def two_currencies(tables, rng):
    at, half = _column(tables[-1], rng), len(tables[-1].rows) // 2
    _rewritten(tables[-1], at, "${}", slice(half))
    _rewritten(tables[-1], at, "€{}", slice(half, None))
    return ["$", "€"]


def a_currency_code(tables, rng):
    _rewritten(tables[-1], at := _column(tables[-1], rng), "CHF {}")
    return ["CHF", repr(tables[-1].headings[-1][at])]


def a_currency_code_in_the_last_row(tables, rng):
    for at in range(tables[-1].n_keys, len(tables[-1].rows[0])):
        _rewritten(tables[-1], at, "CHF {}", slice(-1, None))
    return ["CHF"]


def a_flag_of_a_break(tables, rng):
    _rewritten(
        tables[-1], _column(tables[-1], rng), "{} " + rng.choice(["b", "bdep", "b@C"]), slice(1, 2)
    )
    return ["flag b"]


def a_column_of_flags(tables, rng):
    table = tables[-1]
    table.insert(len(table.rows[0]), "OBS_STATUS", ["AB"[at == 1] for at in range(len(table.rows))])
    return ["OBS_STATUS"]


def a_multiplier(tables, rng):
    table = tables[-1]
    table.insert(0, "UNIT_MULT", [3 + 3 * (at == 1) for at in range(len(table.rows))])
    return ["UNIT_MULT"]


def a_marked_period(tables, rng):
    at, heading = _column(tables[-1], rng), tables[-1].headings[-1]
    if any(heading[at].endswith(period) for each in PERIODS for period in each):
        heading[at] += rng.choice(["a", "¹", " (est.)", " revised in May", "*"])
        return [heading[at].rpartition("_")[2]]
    return []


def a_lost_heading(tables, rng):
    at = _column(tables[-1], rng)
    lost = [row[at] for row in tables[-1].headings]
    tables[-1].headings[-1][at] = ""
    return [f"column {at + 1}", *lost, f"{tables[-1].name}'", "no header"]


def a_second_part_named_otherwise(tables, rng):
    table, half = tables[-1], len(tables[-1].rows) // 2
    headings = [[*row[:-1], row[-1] + " new"] for row in table.headings]
    tables.append(replace(table, name="later", headings=headings, rows=table.rows[half:]))
    table.rows = table.rows[:half]
    return ["later", f"use {table.name!r}", *(row[-1].rpartition("_")[2] for row in headings)]


def an_indicator_renamed_on_the_way(tables, rng):
    table = tables[-1]
    if "indicator" in table.headings[0]:
        at = table.headings[0].index("indicator")
        for row in table.rows:
            row[at] += " (rev.)" * (row[0] == table.rows[-1][0])
    return ["(rev.)"]


def a_unit_with_a_full_stop(tables, rng):
    rows = sum(row[0] == tables[-1].rows[-1][0] for table in tables for row in table.rows)
    if tables[-1].headings[0][0] == "country" and rows > 1:
        tables[-1].rows[-1][0] += "."
    return [repr(tables[-1].rows[-1][0])]


def a_row_above_the_header(tables, rng):
    tables[-1].above = [tables[-1].rows.pop(0)]
    return ["line 1,", "no header"]


def titles_and_footnotes(tables, rng):
    for table in tables:
        table.above, table.below = [["Table 1: made up in 2020"], []], [[], ["Source:", "WEO 2020"]]
    return []


def a_column_of_totals(tables, rng):
    table = tables[-1]
    table.insert(len(table.rows[0]), "Total", rng.normal(9, 2, len(table.rows)).round(2))
    return ["Total"]


def none(tables, rng):
    return []


BLEMISHES = [
    *(none, titles_and_footnotes, row_counter, rank_called_id, ids_of_each_file),
    *(a_currency_code, a_currency_code_in_the_last_row, a_marked_period, a_lost_heading),
    *(a_second_part_named_otherwise, an_indicator_renamed_on_the_way, a_row_above_the_header),
    *(a_column_of_totals, a_unit_with_a_full_stop),
]
TO_BE_WARNED_OF = [
    some_percentages,
    two_currencies,
    a_flag_of_a_break,
    a_column_of_flags,
    a_multiplier,
]
"""These leave the numbers readable, so the panel alone is not enough."""
