"""Read a user's table as a panel."""

from spillbreak.files import read_json, write_json, write_text, write_value
from spillbreak.reading.options import PanelOptions
from spillbreak.reading.read import read_panel
from spillbreak.study.job import job
from spillbreak.study.own_files import key_of
from spillbreak.study.panel_table import panel_table
from spillbreak.text import csv_text, label

with job(snakemake):
    options, output = PanelOptions(**read_json(snakemake.input.options)), snakemake.output
    files = [path for role, path in snakemake.config["own_files"].items() if key_of(role) == "file"]
    prepared = read_panel(files, options, read_json(snakemake.input.groups))
    print(*prepared.notes, *prepared.cautions, sep="\n")
    table = panel_table(prepared.panel, *prepared.axes)
    write_value(output.panel, prepared.panel)
    write_value(output.levels, prepared.given)
    notes = {"notes": prepared.notes, "cautions": prepared.cautions, "left_out": prepared.left_out}
    write_json(output.notes, notes)
    periods = list(map(label, prepared.given.periods))
    write_json(output.periods, {"in_table": periods, "time_format": options.time_format})
    write_text(output.table, csv_text(table, float_format=None))
    write_text(output.filled, csv_text(prepared.filled))
