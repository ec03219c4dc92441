"""Gather the Monte Carlo study's chunks into its tables, figures and report."""

from pathlib import Path

from spillbreak.files import read_json
from spillbreak.report.monte_carlo.page import write_report
from spillbreak.simulation.outcome import gather
from spillbreak.simulation.plan import Plan
from spillbreak.study.job import job

with job(snakemake):
    plan = Plan.model_validate(read_json(snakemake.input.plan))
    sources = {name: each["sha256"] for name, each in read_json(snakemake.input.sources).items()}
    chunks = map(Path, snakemake.input.chunks)
    outcome = gather(plan, chunks, Path(snakemake.input.published), sources)
    write_report(outcome, Path(snakemake.output.report).parent)
