"""Fit the study's model with x rotated in time."""

from spillbreak.checks.attempt import attempt
from spillbreak.checks.placebo import placebo
from spillbreak.files import read_json, read_value, write_value
from spillbreak.study.job import job

with job(snakemake) as progress:
    fit = read_value(snakemake.input.estimates)["stated"]
    outcome = attempt(placebo, fit, read_json(snakemake.input.draws), progress)
    print(outcome)
    write_value(snakemake.output[0], outcome)
