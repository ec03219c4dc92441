"""The network of each regime, which completes each model's estimates."""

from spillbreak.estimator import pipeline
from spillbreak.files import read_value, write_value
from spillbreak.study.job import job

with job(snakemake):
    given, output = snakemake.input, snakemake.output
    models = read_value(given.models)
    fits = pipeline.networks(*map(read_value, (given.estimator, given.grouped, given.effects)))
    write_value(output.reported, {name: fits[model] for name, model in models.reported.items()})
    write_value(output.saved, {name: fits[model] for name, model in models.saved.items()})
