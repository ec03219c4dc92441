"""Reading the data frames and matrices in an R file."""

import bz2
import gzip
import lzma
import struct
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectType
from rdata.parser._xdr import ParserXDR

from spillbreak.sources.sample import UnusableFileError

_DECOMPRESS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.decompress,
    b"BZ": bz2.decompress,
    b"\xfd7": lzma.decompress,
}
_HEADERS = (b"RDX2\nX\n", b"RDX3\nX\n")


class _Parser(ParserXDR):
    """Reads a vector of strings in one loop. Building an object for each takes 30 times longer."""

    def _parse_vector_value(self, *references: Any) -> list[Any]:
        data, start = self.file.getvalue(), self.file.tell()
        length, first_flags = struct.unpack_from(">ii", data, start)
        if not length or first_flags & 0xFF != RObjectType.CHAR.value:
            return super()._parse_vector_value(*references)
        strings: list[bytes | None] = []
        position, size_at = start + 4, struct.Struct(">4xi").unpack_from
        for _ in range(length):
            (size,) = size_at(data, position)
            position += 8 + max(size, 0)
            strings.append(data[position - size : position] if size >= 0 else None)
        self.file.seek(position)
        return strings


def read_r_frame(path: Path, columns: list[str]) -> pd.DataFrame:
    """Those of `columns` that the file's first object has."""
    frame = next(iter(_objects(path).values()))
    vectors = _items(frame)
    return pd.DataFrame({name: _values(vectors[name]) for name in columns if name in vectors})


def read_r_matrix(path: Path, name: str) -> pd.DataFrame:
    """A matrix with named columns. One of the package zoo has its index, as R's numbers."""
    return _matrix(_objects(path)[name])


def read_r_matrices(path: Path, name: str) -> dict[str, pd.DataFrame]:
    """A named list of such matrices."""
    return {key: _matrix(each) for key, each in _items(_objects(path)[name]).items()}


def _matrix(matrix: RObject) -> pd.DataFrame:
    attributes = _attributes(matrix)
    cells = _values(matrix).reshape(attributes["dim"].value, order="F")
    index = _values(attributes["index"]) if "index" in attributes else None
    return pd.DataFrame(cells, index, _values(attributes["dimnames"].value[1]))


def _items(named: RObject) -> dict[str, RObject]:
    return dict(zip(_values(_attributes(named)["names"]), named.value, strict=True))


def _objects(path: Path) -> dict[str, RObject]:
    raw = path.read_bytes()
    raw = _DECOMPRESS.get(raw[:2], bytes)(raw)
    if not raw.startswith(_HEADERS):
        raise UnusableFileError("is not an R data file")
    body = memoryview(raw)[len(_HEADERS[0]) :]
    parser = _Parser(body, expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP)
    return _tagged(parser.parse_all().object)


def _values(vector: RObject) -> Any:
    if vector.info.type == RObjectType.STR:
        raw = (item.value if isinstance(item, RObject) else item for item in vector.value)
        return [None if item is None else item.decode(errors="replace") for item in raw]
    if levels := _attributes(vector).get("levels"):
        return pd.Categorical.from_codes(np.ma.filled(vector.value, 0) - 1, _values(levels))
    with np.errstate(invalid="ignore"):  # R marks a missing number with a signalling NaN.
        return np.ma.filled(vector.value.astype(float), np.nan) + 0.0


def _attributes(value: RObject) -> dict[str, RObject]:
    return _tagged(value.attributes)


def _tagged(link: RObject | None) -> dict[str, RObject]:
    found = {}
    while link is not None and link.tag is not None:
        symbol = link.tag.referenced_object or link.tag
        found[symbol.value.value.decode()], link = link.value
    return found
