"""Predict held-out periods from the study's model."""

from spillbreak.checks.attempt import attempt
from spillbreak.checks.held_out import held_out_fit
from spillbreak.files import read_json, read_value, write_value
from spillbreak.study.job import job

with job(snakemake) as progress:
    fit = read_value(snakemake.input.estimates)["stated"]
    model = read_value(snakemake.input.models).saved["stated"]
    outcome = attempt(held_out_fit, fit, model, read_json(snakemake.input.folds), progress)
    print(outcome)
    write_value(snakemake.output[0], outcome)
