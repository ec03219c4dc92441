"""Fit the countries' panel through known channels, beside two-way fixed effects."""

from dataclasses import replace
from pathlib import Path

from spillbreak.estimator.methods import settings_for
from spillbreak.files import read_json, read_value, write_value
from spillbreak.replication.channel_fits import fit_channels
from spillbreak.report.study.channel_fits import channel_fits_table
from spillbreak.study.country_channels import country_channels
from spillbreak.study.job import job

with job(snakemake):
    given = snakemake.input
    panel, settings = read_value(given.panel), settings_for(**read_json(given.settings))
    channels, notes = country_channels(read_json(given.channels), given.pairs, panel)
    found = fit_channels(replace(panel, channels=channels), settings, notes)
    print(*found.notes, found.table.to_string(), sep="\n")
    write_value(snakemake.output.found, found)
    channel_fits_table(found).save(Path(snakemake.output.tables[0]).parent)
