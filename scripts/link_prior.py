"""Add the countries' pair covariates to the panel, for the methods that can use a link prior."""

from dataclasses import replace

from spillbreak.files import read_json, read_value, write_json, write_value
from spillbreak.study.country_prior import country_prior
from spillbreak.study.job import job

with job(snakemake):
    given = snakemake.input
    panel, reading = read_value(given.panel), read_json(given.notes)
    known, notes = country_prior(read_json(given.covariates), given.pairs, panel)
    print(*notes, sep="\n")
    write_value(snakemake.output.panel, replace(panel, link_prior=known))
    write_json(snakemake.output.notes, reading | {"notes": [*reading["notes"], *notes]})
