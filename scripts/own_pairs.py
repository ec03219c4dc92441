"""Read a user's covariates of pairs."""

from pathlib import Path

from spillbreak.files import read_json, read_value, write_csv
from spillbreak.reading.pairs import read_pairs
from spillbreak.study.job import job
from spillbreak.text import label

with job(snakemake):
    path = Path(read_json(snakemake.input.receipt)["file"])
    table = read_pairs(path, read_value(snakemake.input.panel))
    for key in table.columns.intersection(["source", "receiver", "period"]):
        table[key] = table[key].map(label)
    write_csv(snakemake.output[0], table)
