"""The network of each regime, which completes each model's estimates."""

from spillbreak.estimator import pipeline
from spillbreak.files import read_value, write_value
from spillbreak.study.job import job
from spillbreak.study.model_jobs import read_by_model

with job(snakemake):
    given, output = snakemake.input, snakemake.output
    models = read_value(given.models)
    grouped, effects = read_by_model(given.grouped), read_by_model(given.effects)
    fits = pipeline.networks(read_value(given.estimator), grouped, effects)
    write_value(output.reported, {name: fits[model] for name, model in models.reported.items()})
    write_value(output.saved, {name: fits[model] for name, model in models.saved.items()})
