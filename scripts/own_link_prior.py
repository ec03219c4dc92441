"""Add a user's link prior to the panel, for the methods that can use it."""

from dataclasses import replace

from spillbreak.files import read_json, read_value, write_json, write_value
from spillbreak.reading.link_prior import read_link_prior
from spillbreak.reading.options import FileOptions
from spillbreak.study.job import job

with job(snakemake):
    given, path = snakemake.input, snakemake.config["own_files"]["link_prior"]
    panel, reading = read_value(given.panel), read_json(given.notes)
    options = FileOptions(**read_json(given.options))
    known, cautions = read_link_prior(path, panel, options, reading["left_out"])
    print(*cautions, sep="\n")
    write_value(snakemake.output.panel, replace(panel, link_prior=known))
    write_json(snakemake.output.notes, reading | {"cautions": [*reading["cautions"], *cautions]})
