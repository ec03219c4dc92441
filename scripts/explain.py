"""Regress one method's links on the pair covariates."""

from pathlib import Path

from spillbreak.explain.links import explain_links
from spillbreak.explain.pairs import read_pair_files
from spillbreak.files import read_json, read_value, write_value
from spillbreak.report.fit import regressions
from spillbreak.report.fit.slots import slots
from spillbreak.report.words import Names
from spillbreak.study.job import job

with job(snakemake):
    fit = read_value(snakemake.input.estimates)["main"]
    found = explain_links(fit, read_pair_files(snakemake.input.pairs, fit.panel.units))
    print(*found.notes, sep="\n")
    write_value(snakemake.output.regressions, found)
    names = Names.of(fit, unit=read_json(snakemake.input.unit))
    for slot in slots({"main": fit}, names, f"_{snakemake.wildcards.method}", regressions=found):
        if slot.exhibit.kind == "regressions":
            slot.filled_by(regressions).item.save(Path(snakemake.output.tables[0]).parent)
