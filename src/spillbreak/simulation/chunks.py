"""Run a chunk of replications. Its file holds every replication's scores, unrounded."""

import io

import numpy as np

from spillbreak.estimator.methods import MethodName, settings_for
from spillbreak.progress import Progress
from spillbreak.simulation.designs import SUITES, Suite
from spillbreak.simulation.replication import replicate, replicate_inference


def run_chunk(
    suite: Suite,
    method: MethodName,
    seed: int,
    replications: range,
    progress: Progress,
) -> bytes:
    """The contents of the chunk's file: a row for each design and replication."""
    settings = settings_for(method)
    run = replicate_inference if suite == "inference" else replicate
    cases = [(d, r) for d in SUITES[suite] for r in replications]
    rows = []
    for design, replication in cases:
        try:
            rows.append(run(design, settings, seed, replication))
        except Exception as error:
            error.add_note(f"In replication {replication} of {design!r}, with seed {seed}.")
            raise
        progress(len(rows), len(cases))
    names = sorted({name for row in rows for name in row})
    file = io.BytesIO()
    np.savez_compressed(
        file,
        design=[design.name for design, _ in cases],
        replication=[replication for _, replication in cases],
        names=names,
        scores=[[row.get(name, np.nan) for name in names] for row in rows],
    )
    return file.getvalue()
