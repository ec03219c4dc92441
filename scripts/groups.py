"""Group the units by their private effect."""

from spillbreak.estimator import pipeline
from spillbreak.files import read_value, write_value
from spillbreak.study.job import job

with job(snakemake):
    grouped = pipeline.group(
        read_value(snakemake.input.estimator), read_value(snakemake.input.dated)
    )
    for model, each in grouped.items():
        if each.grouping:
            print(model, "criterion by groups:", each.grouping.criteria)
    write_value(snakemake.output[0], grouped)
