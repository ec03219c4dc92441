"""Reading the data frames and matrices in an R file."""

import re
import struct
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from rdata import parser
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectType
from rdata.parser._xdr import ParserXDR

from spillbreak.reading.columns import numbered
from spillbreak.reading.formats.decoding import decode, decode_each
from spillbreak.reading.periods.calendars import name_part
from spillbreak.reading.table import FileTable, Wanted

_BINARY = re.compile(rb"(RDX[23]\n)?X\n")
_PARTS_OF_YEAR = {"yearqtr": 4, "yearmon": 12}
_NUMBERS = (RObjectType.REAL, RObjectType.INT, RObjectType.LGL)


class _Parser(ParserXDR):
    """Reads a vector of strings in one loop.

    It overrides private names of rdata, so pyproject.toml bounds that library's version. The public
    parser builds an object for each string: on the paper's trade data it takes 10 s and 630 MB,
    and this one 0.3 s and 250 MB.
    """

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


def read_r_tables(raw: bytes, wanted: Wanted, encoding: str | None) -> list[FileTable]:
    """Each data frame and matrix, those in a named list included."""
    return [
        replace(table, code_page=code_page)
        for name, value, code_page in r_objects(raw, encoding, wanted.names)
        for table in _tables(name, value)
    ]


def r_objects(
    raw: bytes, encoding: str | None = None, wanted: Sequence[str] = ()
) -> Iterator[tuple[str, RObject, str | None]]:
    """Each object of an unpacked R file: its name, itself, and its code page if that was guessed.

    The one object of an RDS file has an empty name.
    """
    if start := _BINARY.match(raw):
        body = memoryview(raw)[start.end() :]
        reader = _Parser(body, expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP)
        content = reader.parse_all().object
    else:
        with warnings.catch_warnings(action="ignore"):  # It misses the file's extension.
            content = parser.parse_data(raw).object
    is_rds = content.info.type != RObjectType.LIST
    for name, value in ({"": content} if is_rds else _tagged(content, encoding)).items():
        yield name, value, _decode_strings(value, encoding, wanted)


def r_items(named: RObject) -> dict[str, RObject]:
    return dict(zip(r_values(_attributes(named)["names"]), named.value, strict=True))


def r_matrix(matrix: RObject) -> pd.DataFrame:
    """A matrix with named columns. One of the package zoo has its index, as R's numbers."""
    attributes = _attributes(matrix)
    cells = np.reshape(r_values(matrix), attributes["dim"].value, order="F")
    index = r_values(attributes["index"]) if "index" in attributes else None
    return pd.DataFrame(cells, index, r_values(attributes["dimnames"].value[1]))


def r_values(vector: RObject) -> Any:
    if vector.info.type == RObjectType.STR:
        return vector.value
    if levels := _attributes(vector).get("levels"):
        codes, is_ordered = np.ma.filled(vector.value, 0) - 1, "ordered" in _classes(vector)
        return pd.Categorical.from_codes(codes, r_values(levels), ordered=is_ordered)
    with np.errstate(invalid="ignore"):  # R marks a missing number with a signalling NaN.
        return np.ma.filled(vector.value.astype(float), np.nan) + 0.0


def _tables(name: str, value: RObject) -> Iterator[FileTable]:
    attributes = _attributes(value)
    if "data.frame" in _classes(value):
        vectors = zip(r_values(attributes["names"]), value.value, strict=True)
        kept = [(n, v) for n, v in vectors if v.info.type in (*_NUMBERS, RObjectType.STR)]
        frame = pd.DataFrame({n: _as_shown(v) for n, v in kept if "dim" not in _attributes(v)})
        rows = attributes["row.names"]
        labels = r_values(rows) if rows.info.type == RObjectType.STR else None
    elif "dimnames" in attributes and len(attributes["dim"].value) == 2:
        if attributes["dimnames"].value[1].info.type != RObjectType.STR:
            return
        frame, labels = r_matrix(value), _row_labels(value)
    else:
        if value.info.type == RObjectType.VEC and "names" in attributes:
            for key, item in r_items(value).items():
                yield from (each.within(name, False) for each in _tables(key, item))
        return
    if labels is not None:
        frame.insert(0, "", labels)
    yield FileTable(numbered(frame), title=name)


def _row_labels(matrix: RObject) -> Any:
    attributes = _attributes(matrix)
    if "index" in attributes:
        return _as_shown(attributes["index"])
    if "tsp" in attributes:
        first, _, parts = attributes["tsp"].value
        return _part_names(first + np.arange(attributes["dim"].value[0]) / parts, parts)
    rows = attributes["dimnames"].value[0]
    if rows.info.type == RObjectType.STR:
        return r_values(rows)
    return np.arange(1, attributes["dim"].value[0] + 1)


def _as_shown(vector: RObject) -> Any:
    """R keeps dates as numbers with a class. The index of an xts has a time zone instead."""
    values, classes, zone = r_values(vector), _classes(vector), _attributes(vector).get("tzone")
    if "Date" in classes:
        return pd.to_datetime(values, unit="D")
    if "POSIXct" in classes or zone:
        moments = pd.to_datetime(values, unit="s", utc=True)
        return moments.tz_convert((zone and r_values(zone)[0]) or "UTC").tz_localize(None)
    if "integer64" in classes:  # The package bit64 keeps an integer in the bits of a double.
        whole = vector.value.astype(float).view(np.int64)
        return pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)
    for kind in _PARTS_OF_YEAR.keys() & classes:
        return _part_names(values, _PARTS_OF_YEAR[kind])
    return values


def _part_names(years: Any, parts: float) -> Any:
    if parts not in _PARTS_OF_YEAR.values():
        return years
    return [None if np.isnan(year) else name_part(int(parts), year * parts) for year in years]


def _decode_strings(value: RObject, encoding: str | None, wanted: Sequence[str]) -> str | None:
    """Turn an object's bytes into text, in place. Returns the code page if it had to be guessed."""
    vectors = list(_string_vectors(value))
    for vector in vectors:
        if vector.value and isinstance(vector.value[0], RObject):  # Not from `_Parser`'s loop.
            vector.value = [item.value for item in vector.value]
    distinct = set().union(*(vector.value for vector in vectors)) - {None}
    texts, code_page = decode_each(distinct, encoding, wanted)
    for vector in vectors:
        vector.value = list(map(texts.get, vector.value))
    return code_page


def _string_vectors(value: RObject) -> Iterator[RObject]:
    """All in an object, among them its names and the levels of its factors."""
    if value.info.type == RObjectType.STR:
        yield value
    items = value.value if value.info.type == RObjectType.VEC else []
    for part in (*items, *_attributes(value).values()):
        yield from _string_vectors(part)


def _classes(value: RObject) -> list[str]:
    classes = _attributes(value).get("class")
    return list(r_values(classes)) if classes else []


def _attributes(value: RObject) -> dict[str, RObject]:
    return _tagged(value.attributes)


def _tagged(link: RObject | None, encoding: str | None = None) -> dict[str, RObject]:
    found = {}
    while link is not None and link.tag is not None:
        symbol = link.tag.referenced_object or link.tag
        found[decode(symbol.value.value, encoding or "utf-8")[0]], link = link.value
    return found
