"""The private effects of each model: in the paper's method, by double machine learning."""

from spillbreak.estimator import pipeline
from spillbreak.files import read_value, write_value
from spillbreak.study.job import job

with job(snakemake):
    estimator, grouped = read_value(snakemake.input.estimator), read_value(snakemake.input.grouped)
    write_value(snakemake.output[0], pipeline.private_effects(estimator, grouped))
