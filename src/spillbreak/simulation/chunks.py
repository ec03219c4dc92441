"""Run a chunk of replications of a suite's designs."""

import pandas as pd

from spillbreak.estimator.methods import MethodName, settings_for
from spillbreak.progress import Progress
from spillbreak.simulation.chunk_file import pack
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
    index = pd.MultiIndex.from_tuples([(design.name, at) for design, at in cases])
    return pack(pd.DataFrame(rows, index))
