"""Fit the study's model without each period, and net of the outcomes' common factor."""

from spillbreak.checks.attempt import attempt
from spillbreak.checks.common_shocks import common_shocks
from spillbreak.files import read_json, read_value, write_value
from spillbreak.study.job import job

with job(snakemake) as progress:
    fit = read_value(snakemake.input.estimates)["stated"]
    outcome = attempt(common_shocks, fit, read_json(snakemake.input.periods), progress)
    print(outcome)
    write_value(snakemake.output[0], outcome)
