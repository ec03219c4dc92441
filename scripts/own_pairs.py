"""Read a user's covariates of pairs."""

from spillbreak.files import read_value, write_csv, write_json
from spillbreak.reading.pairs.covariates import read_pairs
from spillbreak.study.job import job
from spillbreak.text import label

with job(snakemake):
    path = snakemake.config["own_files"]["pairs"]
    table, cautions = read_pairs(path, read_value(snakemake.input.panel))
    for key in table.columns.intersection(["source", "receiver", "period"]):
        table[key] = table[key].map(label)
    write_csv(snakemake.output.table, table)
    write_json(snakemake.output.cautions, cautions)
