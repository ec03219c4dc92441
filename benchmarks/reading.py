"""Whether reading stays linear: each download beside a copy with ten times its rows or columns.

    python benchmarks/reading.py [FOLDER]

FOLDER holds the publishers' files that tests/reading/test_downloads.py names. Without it, only the
made-up table of 1.9 million rows is timed, beside pandas. Each figure comes from a process of its
own, and leaves out the imports. Memory is the rise of the process's peak, so this needs Linux.
"""

import csv
import io
import json
import re
import subprocess
import sys
import tempfile
import time
import warnings
from contextlib import suppress
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import rdata

TIMES = 10
# The file, its encoding and delimiter, the row of its header, its column of units, and options.
TEXT_FILES = [
    ("wdi_api.csv", "utf-8", ",", 4, 1, {}),
    ("databank_c.csv", "utf-8", ",", 0, 1, {}),
    ("WEO_Data.xls", "utf-16le", "\t", 0, 1, {}),
    ("estat_ilc_di03.csv", "utf-8", ",", 0, 0, {"where": ["age=TOTAL", "sex=T", "unit=EUR"]}),
    ("owid_life_gdp.csv", "utf-8", ",", 0, 0, {}),
    ("fredgraph.csv", "utf-8", ",", 0, None, {}),
    ("ff49.csv", "utf-8", ",", 11, None, {"sheet": "Average Firm Size"}),
]
WORKBOOKS = [
    ("databank_a.xlsx", "Data", "Country Code"),
    ("mpd2020.xlsx", "Full data", "countrycode"),
]


def measure(how, path, options):
    """Runs in the new process."""
    import spillbreak as sb
    from spillbreak.reading.options import PanelOptions
    from spillbreak.reading.read import read_panel

    warnings.simplefilter("ignore")
    read = sb.read
    import scipy.optimize  # noqa: F401

    def peak():
        return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024

    before, start = peak(), time.perf_counter()
    if how == "read":
        read(path, **options)
    elif how == "pandas":
        pd.read_csv(path)
    elif how == "sample":
        read_panel(path, PanelOptions(**options))
    else:
        with suppress(sb.InputError):
            read_panel(path, PanelOptions(**options))
            sys.exit("It was not refused.")
    print(time.perf_counter() - start, peak() - before)


def measured(how, path, options):
    command = [sys.executable, __file__, "--measure", how, str(path), json.dumps(options)]
    return np.array(subprocess.check_output(command).split(), float)


def enlarge_text(source, target, encoding, delimiter, header, unit):
    """With copies of each unit under other names."""
    rows = list(csv.reader(io.StringIO(source.read_text(encoding)), delimiter=delimiter))
    with target.open("w", encoding=encoding, newline="") as stream:
        writer = csv.writer(stream, delimiter=delimiter)
        for at, row in enumerate(rows):
            if at < header or sum(map(bool, row)) < 3:
                writer.writerow(row)
            elif unit is None:
                is_header = row == rows[header]
                copies = [cell + str(n) * is_header for n in range(TIMES) for cell in row[1:]]
                writer.writerow([row[0], *copies])
            elif at == header:
                writer.writerow(row)
            else:
                names = (f"{row[unit]}{n}" for n in range(TIMES))
                writer.writerows([*row[:unit], name, *row[unit + 1 :]] for name in names)


def enlarged(folder, scratch):
    """Each file, its large copy, and the options that read both."""
    for name, *form, options in TEXT_FILES:
        enlarge_text(folder / name, scratch / name, *form)
        yield folder / name, scratch / name, options
    for name, sheet, unit in WORKBOOKS:
        table = pd.read_excel(folder / name, sheet, engine="calamine").dropna(subset=unit)
        copies = [table.assign(**{unit: table[unit] + str(n)}) for n in range(TIMES)]
        table.to_excel(scratch / f"one_{name}", index=False)
        pd.concat(copies).to_excel(scratch / name, index=False)
        yield scratch / f"one_{name}", scratch / name, {"unit": unit}
    table = pd.read_stata(folder / (name := "xtbreak_US_panel.dta"))
    copies = [table.assign(state=table["state"] + str(n)) for n in range(TIMES)]
    pd.concat(copies).to_stata(scratch / name, write_index=False, convert_dates={"date": "tw"})
    yield folder / name, scratch / name, {}
    yield *sheet_for_each_unit(folder / "gvar_country_data.xls", scratch), {}
    yield *r_table(folder / "dy2012.rda", scratch), {}


def sheet_for_each_unit(source, scratch):
    """Both sizes as .xlsx, since pandas cannot write .xls."""
    sheets = pd.read_excel(source, None, engine="calamine")
    for times, prefix in [(1, "one_"), (TIMES, "")]:
        with pd.ExcelWriter(path := scratch / f"{prefix}{source.stem}.xlsx") as book:
            for n, (unit, table) in product(range(times), sheets.items()):
                table.to_excel(book, sheet_name=f"{unit}{n}", index=False)
        yield path


def r_table(source, scratch):
    """Both sizes as data frames, since rdata cannot write a zoo series."""
    from spillbreak import read

    table = read(source).pivot(index="period", columns="unit", values=source.stem)
    days = {"date": table.index.astype(str).astype(object)}
    for times, prefix in [(1, "one_"), (TIMES, "")]:
        copies = {f"{unit}{n}": table[unit].to_numpy() for n, unit in product(range(times), table)}
        rdata.write_rds(path := scratch / f"{prefix}{source.stem}.rds", pd.DataFrame(days | copies))
        yield path


def too_many_units(scratch):
    print("\n| 1.9 million rows | Seconds | Times pandas' `read_csv` | MB |\n|---|---|---|---|")
    roles, path = {"unit": "firm", "time": "year", "y": "sales", "x": "rd"}, scratch / "long.csv"
    for units, periods in [(95_000, 20), (1_900, 1_000)]:
        rows = pd.MultiIndex.from_product([range(units), range(periods)], names=["firm", "year"])
        values = np.random.default_rng(0).normal(size=(len(rows), 2)).round(4)
        pd.DataFrame(values, rows, ["sales", "rd"]).to_csv(path)
        peer = measured("pandas", path, {})[0]
        for how, more, words in [
            ("refusal", {}, "refused"),
            ("sample", {"units": list(range(20))}, "cut down to 20"),
        ]:
            seconds, memory = measured(how, path, roles | more)
            print(
                f"| {units:,} units, {words} | {seconds:.1f} | {seconds / peer:.0f} |",
                f"{memory:.0f} |",
            )


def main(folder=None):
    with tempfile.TemporaryDirectory() as name:
        if folder:
            print("| File | Seconds | At ten times the size | MB | At ten times the size |")
            print("|---|---|---|---|---|")
        for small, large, options in enlarged(Path(folder), Path(name)) if folder else ():
            once, tenfold = (measured("read", path, options) for path in (small, large))
            cells = f"{once[0]:.2f} | × {tenfold[0] / once[0]:.1f} | {once[1]:.0f}"
            print(f"| `{large.name}` | {cells} | × {tenfold[1] / once[1]:.1f} |", flush=True)
        too_many_units(Path(name))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(sys.argv[2], sys.argv[3], json.loads(sys.argv[4]))
    else:
        main(*sys.argv[1:2])
