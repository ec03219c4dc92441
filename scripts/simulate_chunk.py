"""Run one chunk of a suite's designs in the Monte Carlo study."""

from spillbreak.estimator.methods import settings_for
from spillbreak.files import write_bytes
from spillbreak.simulation.chunk_file import pack
from spillbreak.simulation.replication import run_designs
from spillbreak.study.job import job

with job(snakemake) as progress:
    at = snakemake.wildcards
    replications = range(int(at.start), int(at.stop))
    scores = run_designs(at.suite, settings_for(at.method), int(at.seed), replications, progress)
    write_bytes(snakemake.output[0], pack(scores))
