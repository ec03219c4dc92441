"""A chunk's file, which holds every replication's scores, unrounded."""

import io
from pathlib import Path

import numpy as np
import pandas as pd


def pack(scores: pd.DataFrame) -> bytes:
    """A chunk's bytes. `scores` is indexed by the design's or case's name, and replication."""
    names = sorted(scores.columns)
    file = io.BytesIO()
    np.savez_compressed(
        file,
        design=[name for name, _ in scores.index],
        replication=[replication for _, replication in scores.index],
        names=names,
        scores=scores[names].to_numpy(float),
    )
    return file.getvalue()


def unpack(path: Path) -> pd.DataFrame:
    with np.load(path) as chunk:
        index = pd.MultiIndex.from_arrays([chunk["design"], chunk["replication"]])
        return pd.DataFrame(chunk["scores"], index, chunk["names"])
