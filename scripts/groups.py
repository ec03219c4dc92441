"""Group the units by their private effect, in one job's share of the models."""

from spillbreak.estimator import pipeline
from spillbreak.files import read_json, read_value, write_value
from spillbreak.study.job import job
from spillbreak.study.model_jobs import models_of_job

with job(snakemake):
    given, number = snakemake.input, int(snakemake.wildcards.job)
    dated = models_of_job(read_value(given.dated), number, read_json(given.n_jobs))
    grouped = pipeline.group(read_value(given.estimator), dated)
    for model, each in grouped.items():
        if each.grouping:
            print(model, "criterion by groups:", each.grouping.criteria)
    write_value(snakemake.output[0], grouped)
