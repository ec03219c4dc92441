"""Predict held-out periods from the study's model."""

from spillbreak.checks.attempt import attempt
from spillbreak.checks.held_out import held_out_fit
from spillbreak.estimator.core.model import Model
from spillbreak.files import read_json, read_value, write_value
from spillbreak.study.job import job

with job(snakemake) as progress:
    fit = read_value(snakemake.input.estimates)["stated"]
    options = read_json(snakemake.input.options)
    outcome = attempt(held_out_fit, fit, Model(**options["model"]), options["folds"], progress)
    print(outcome)
    write_value(snakemake.output[0], outcome)
