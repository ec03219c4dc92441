"""Repeat the replication and its tests on a share of the panels in which its network is true."""

from spillbreak.files import read_json, read_value, write_value
from spillbreak.replication.planted import planted_runs
from spillbreak.study.job import job

with job(snakemake) as progress:
    fit, plan = read_value(snakemake.input.estimates)["stated"], read_json(snakemake.input.plan)
    refits, number = planted_runs(fit, plan["sizes"]), int(snakemake.wildcards.job)
    write_value(snakemake.output[0], refits.share(number, plan["n_jobs"], progress))
