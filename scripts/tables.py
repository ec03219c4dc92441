"""Write one method's tables, apart from those of its checks and its regressions."""

from pathlib import Path

from spillbreak.files import read_json, read_value
from spillbreak.report.fit import tables
from spillbreak.report.fit.slots import slots
from spillbreak.report.words import Names
from spillbreak.study.job import job

with job(snakemake):
    given = snakemake.input
    fits = read_value(given.estimates)
    names = Names.of(fits["main"], **read_json(given.names))
    for slot in slots(fits, names, f"_{fits['main'].settings.method}", **read_json(given.role)):
        if slot.exhibit.kind == "tables":
            slot.filled_by(tables).item.save(Path(snakemake.output[0]).parent)
