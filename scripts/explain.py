"""Regress one method's links on the pair covariates."""

from pathlib import Path

from spillbreak.explain.links import explain_links
from spillbreak.explain.pairs import read_pair_files
from spillbreak.files import read_json, read_value, write_value
from spillbreak.report.fit.regression_tables import regression_tables
from spillbreak.study.job import job

with job(snakemake):
    fit = read_value(snakemake.input.estimates)["main"]
    regressions = explain_links(fit, read_pair_files(snakemake.input.pairs, fit.panel.units))
    print(*regressions.notes, sep="\n")
    write_value(snakemake.output.regressions, regressions)
    tag, countries = f"_{snakemake.wildcards.method}", read_json(snakemake.input.countries)
    for table in regression_tables(regressions, fit, tag, countries):
        table.save(Path(snakemake.output.tables[0]).parent)
