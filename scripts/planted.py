"""Repeat the replication and its tests on a share of the panels in which its network is true."""

from spillbreak.checks.registry import CHECKS
from spillbreak.files import read_json, read_value, write_value
from spillbreak.replication.planted import planted_runs
from spillbreak.study.job import job

with job(snakemake) as progress:
    given = snakemake.input
    fit, sizes = read_value(given.estimates)["stated"], read_json(given.sizes)
    number, n_jobs = int(snakemake.wildcards.job), CHECKS["power"].n_jobs(sizes["power"])
    write_value(snakemake.output[0], planted_runs(fit, sizes).share(number, n_jobs, progress))
