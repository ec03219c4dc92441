"""Reading the data frames and matrices in an R file."""

import re
import struct
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from rdata import parser
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectType
from rdata.parser._xdr import ParserXDR

from spillbreak.reading import limits
from spillbreak.reading.columns import numbered
from spillbreak.reading.formats.decoding import decode, decode_each
from spillbreak.reading.periods.calendars import name_part
from spillbreak.reading.periods.zones import judged
from spillbreak.reading.table import FileTable, Wanted

_BINARY = re.compile(rb"(RDX[23]\n)?X\n")
_PARTS_OF_YEAR = {"yearqtr": 4, "yearmon": 12}
_NUMBERS = (RObjectType.REAL, RObjectType.INT, RObjectType.LGL)
_COMPACT = {b"compact_intseq": 8, b"compact_realseq": 8, b"deferred_string": 64}
"""R's ways of storing a vector by a rule, such as 1:n, with the bytes of each of its values."""


class _Parser(ParserXDR):
    """Reads a vector of strings in one loop.

    It overrides private names of rdata, so pyproject.toml bounds that library's version. The public
    parser builds an object for each string: on the paper's trade data it takes 10 s and 630 MB,
    and this one 0.3 s and 250 MB.
    """

    def _parse_vector_value(self, *references: Any) -> list[Any]:
        data, start = self.file.getvalue(), self.file.tell()
        length, first_flags = struct.unpack_from(">ii", data, start)
        limits.check_file_rows(length)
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


def r_size(raw: bytes) -> limits.Size:
    """With the vectors that are stored by a rule, which are counted here and not made."""
    sizes = [len(raw)]

    def counted(name: bytes, state: RObject) -> tuple[Any, range]:
        first = state.value[0]
        limits.check_file_rows(length := len(first.value) if b"string" in name else int(first))
        sizes.append(_COMPACT[name] * length)
        return replace(state.info), range(length)

    if any(name in raw for name in _COMPACT):
        _parsed(raw, {**DEFAULT_ALTREP_MAP, **{name: partial(counted, name) for name in _COMPACT}})
    return limits.Size(sum(sizes))


def read_r_tables(raw: bytes, wanted: Wanted, encoding: str | None) -> list[FileTable]:
    """Each data frame and matrix, those in a named list included."""
    return [
        replace(table, code_page=code_page)
        for name, value, code_page in r_objects(raw, encoding, wanted.names)
        for table in _tables(name, value, wanted)
    ]


def r_objects(
    raw: bytes, encoding: str | None = None, wanted: Sequence[str] = ()
) -> Iterator[tuple[str, RObject, str | None]]:
    """Each object of an unpacked R file: its name, itself, and its code page if that was guessed.

    The one object of an RDS file has an empty name.
    """
    content = _parsed(raw, DEFAULT_ALTREP_MAP)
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


def _parsed(raw: bytes, rules: Mapping[bytes, Any]) -> RObject:
    if start := _BINARY.match(raw):
        body = memoryview(raw)[start.end() :]
        return _Parser(body, expand_altrep=True, altrep_constructor_dict=rules).parse_all().object
    with warnings.catch_warnings(action="ignore"):  # It misses the file's extension.
        return parser.parse_data(raw, altrep_constructor_dict=rules).object


def _tables(name: str, value: RObject, wanted: Wanted) -> Iterator[FileTable]:
    attributes = _attributes(value)
    if "data.frame" in _classes(value):
        vectors = zip(r_values(attributes["names"]), value.value, strict=True)
        kept = [(n, v) for n, v in vectors if v.info.type in (*_NUMBERS, RObjectType.STR)]
        kept = [(n, v) for n, v in kept if "dim" not in _attributes(v)]
        limits.check_file_rows(max((len(v.value) for _, v in kept), default=0))
        frame = pd.DataFrame(dict(enumerate(_as_shown(v) for _, v in kept)))
        frame.columns = [n for n, _ in kept]
        rows = attributes["row.names"]
        labels = r_values(rows) if rows.info.type == RObjectType.STR else None
    elif "dimnames" in attributes and len(attributes["dim"].value) == 2:
        if attributes["dimnames"].value[1].info.type != RObjectType.STR:
            return
        limits.check_file_rows(attributes["dim"].value[0])
        frame, labels = r_matrix(value), _row_labels(value)
        kept = [("", attributes["index"])] if "index" in attributes else []
    else:
        if value.info.type == RObjectType.VEC and "names" in attributes:
            for key, item in zip(r_values(attributes["names"]), value.value, strict=True):
                yield from (each.within(name, False) for each in _tables(key, item, wanted))
        return
    limits.check_file_columns(frame.shape[1])
    if labels is not None:
        frame.insert(0, "", labels)
    cautions = []
    for column in (n for n, v in kept if _zone(v) == "" and list(frame.columns).count(n) == 1):
        frame[column], caution = _in_unstated_zone(frame[column])
        # Once the units and the periods are named, any other column of times goes unused.
        if caution and (wanted.count_in([column]) or not column or len(wanted.labels) < 2):
            cautions.append(caution)
    yield FileTable(numbered(frame), cautions=tuple(cautions), title=name)


def _zone(vector: RObject) -> str | None:
    """Of times, which the index of an xts has without their class. The writer's own is empty."""
    zone, classes = _attributes(vector).get("tzone"), _classes(vector)
    if "Date" in classes or not (zone or "POSIXct" in classes):
        return None
    return (zone and r_values(zone)[0]) or ""


def _in_unstated_zone(times: pd.Series) -> tuple[pd.Series, str | None]:
    """Dates if the times can be one zone's midnights, as R makes of dates, and a caution."""
    if times.dt.tz is None:
        return times, None
    where = f"column {times.name!r}" if times.name else "its rows"
    problem = f"The R file does not say which time zone the times of {where} were written in"
    cure = "give them their zone in R, as in attr(times, 'tzone') <- 'Europe/Berlin'"
    distinct = pd.DatetimeIndex(times.dropna().unique())
    stamps = judged(list(distinct.to_pydatetime()))
    if not stamps or stamps.are_midnights is False:
        return times, f"{problem}, so they are read in UTC. If that changes their dates, {cure}."
    dates = times.map(pd.Series(pd.to_datetime(stamps.local), distinct))
    caution = f"{problem}. They were taken for local midnights: {stamps.example}. If not, {cure}."
    return dates, caution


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
    """R keeps dates as numbers with a class. Times keep their zone, unless all are midnights."""
    values, classes = r_values(vector), _classes(vector)
    if "Date" in classes:
        return pd.to_datetime(values, unit="D")
    if (zone := _zone(vector)) is not None:
        moments = pd.to_datetime(values, unit="s", utc=True).tz_convert(zone or "UTC")
        shown = moments.tz_localize(None)
        return shown if shown.dropna().is_normalized else moments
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
