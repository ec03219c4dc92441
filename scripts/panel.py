"""Build the countries' panel of growth rates, and record every filled cell."""

from spillbreak.files import read_json, read_value, write_json, write_text, write_value
from spillbreak.sources.construction import Construction
from spillbreak.sources.country_panel import build_panel, spending_series
from spillbreak.sources.levels import join_levels
from spillbreak.sources.sample import CountrySample
from spillbreak.study.job import job
from spillbreak.study.panel_table import panel_table
from spillbreak.text import csv_text

with job(snakemake):
    data, output = read_json(snakemake.input.data), snakemake.output
    inputs = snakemake.input.items()
    tables = {role: read_value(path) for role, path in inputs if role not in ("data", "code")}
    construction = Construction(**data["construction"])
    levels = join_levels(tables, CountrySample(**data["sample"]), data["x"])
    panel, series = build_panel(levels, construction), spending_series(levels, construction)
    filled = series[series["filled"] != ""]
    print(f"{panel.n_units} countries, {panel.periods[0]} to {panel.periods[-1]}")
    print("Filled cells:", filled["filled"].value_counts().to_dict())
    write_value(output.levels, levels)
    write_value(output.panel, panel)
    write_json(output.notes, {"notes": [], "cautions": []})
    write_json(output.periods, {"in_table": sorted(map(str, set(series["year"])))})
    write_text(output.table, csv_text(panel_table(panel, "country", "year"), float_format=None))
    write_text(output.series, csv_text(series))
    write_text(output.filled, csv_text(filled))
