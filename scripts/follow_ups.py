"""Fit the total spillover, the paper's own groups of countries, and each of the two parts of x."""

from pathlib import Path

from spillbreak.files import read_json, read_value, write_value
from spillbreak.replication.claims import read_claims
from spillbreak.replication.follow_ups import follow_up
from spillbreak.report.replication.follow_ups import follow_up_tables
from spillbreak.report.words import Names
from spillbreak.study.check_jobs import read_refits
from spillbreak.study.job import job

with job(snakemake):
    given = snakemake.input
    fits = [read_value(path)["stated"] for path in given.estimates]
    readings = getattr(read_refits(given.readings), "fitted", ())
    found = follow_up(read_claims(given.claims, given.determinants), fits, readings)
    print(found.totals, found.groups, found.parts, sep="\n\n")
    write_value(snakemake.output.found, found)
    folder = Path(snakemake.output.tables)
    folder.mkdir(parents=True, exist_ok=True)
    for table in follow_up_tables(found, Names.of(fits[0], **read_json(given.names))).values():
        table.save(folder.parent)
