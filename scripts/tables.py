"""Write the tables that do not wait for the checks."""

from pathlib import Path

from spillbreak.files import read_json, read_value
from spillbreak.report.fit.tables import method_tables
from spillbreak.report.words import Names
from spillbreak.study.job import job

with job(snakemake):
    for fits in map(read_value, snakemake.input.estimates):
        names = Names.of(fits["main"], **read_json(snakemake.input.names))
        for table in method_tables(fits, names, f"_{fits['main'].settings.method}").values():
            table.save(Path(snakemake.output[0]).parent)
