"""Repeat the replication and its tests on panels in which its network is exactly true."""

from spillbreak.checks.plan import Robustness
from spillbreak.files import read_json, read_value, write_value
from spillbreak.replication.planted import planted_runs
from spillbreak.study.job import job

with job(snakemake) as progress:
    fit = read_value(snakemake.input.estimates)["stated"]
    runs = planted_runs(fit, Robustness(**read_json(snakemake.input.plan)), progress)
    print(runs.p_values)
    write_value(snakemake.output[0], runs)
