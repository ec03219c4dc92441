"""Run one chunk of a case of the Monte Carlo study."""

from pathlib import Path

import pandas as pd

from spillbreak.estimator.methods import settings_for
from spillbreak.files import read_json, write_bytes
from spillbreak.simulation.cases import CASES
from spillbreak.simulation.chunk_file import pack
from spillbreak.simulation.replication import run_case
from spillbreak.simulation.series import RealSeries
from spillbreak.study.job import job

with job(snakemake) as progress:
    at = snakemake.wildcards
    receipts = read_json(snakemake.input.sources)
    series = RealSeries({name: Path(receipt["file"]) for name, receipt in receipts.items()})
    replications, settings = range(int(at.start), int(at.stop)), settings_for(at.method)
    scores = run_case(CASES[at.case], settings, int(at.seed), replications, series, progress)
    write_bytes(snakemake.output[0], pack(pd.concat({at.case: scores})))
