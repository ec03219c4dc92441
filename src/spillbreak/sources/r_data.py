"""The data frames and matrices in a publisher's R file."""

from pathlib import Path

import pandas as pd
from rdata.parser import RObject

from spillbreak.reading.formats.packing import unpacked
from spillbreak.reading.formats.r_data import r_items, r_matrix, r_objects, r_values


def read_r_frame(path: Path, columns: list[str]) -> pd.DataFrame:
    """Those of `columns` that the file's first object has."""
    vectors = r_items(next(iter(_objects(path).values())))
    return pd.DataFrame({name: r_values(vectors[name]) for name in columns if name in vectors})


def read_r_matrix(path: Path, name: str) -> pd.DataFrame:
    return r_matrix(_objects(path)[name])


def read_r_matrices(path: Path, name: str) -> dict[str, pd.DataFrame]:
    """A named list of matrices."""
    return {key: r_matrix(each) for key, each in r_items(_objects(path)[name]).items()}


def _objects(path: Path) -> dict[str, RObject]:
    return {name: value for name, value, _ in r_objects(unpacked(path.read_bytes()))}
