"""Plant the study's fitted network and break in the panel's own noise, and fit its model again."""

from spillbreak.checks.attempt import attempt
from spillbreak.checks.power import power
from spillbreak.files import read_json, read_value, write_value
from spillbreak.study.job import job

with job(snakemake) as progress:
    fit = read_value(snakemake.input.estimates)["stated"]
    model = read_value(snakemake.input.models).saved["stated"]
    outcome = attempt(power, fit, model, read_json(snakemake.input.draws), progress)
    print(outcome)
    write_value(snakemake.output[0], outcome)
