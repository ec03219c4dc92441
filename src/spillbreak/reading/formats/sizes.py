"""How large a typed file is once it is read, found without reading it whole.

These formats compress their columns, or store a value once for many rows, so a file of a few
kilobytes can fill the memory.
"""

import io

import numpy as np
from pyarrow import compute, feather, parquet, types

from spillbreak.reading import limits
from spillbreak.reading.formats.typed_files import (
    LATIN_1,
    needed_columns,
    stata_metadata,
    with_pyreadstat,
)
from spillbreak.reading.limits import Size
from spillbreak.reading.table import Wanted

_CELL = 8
"""The bytes of a number, or of a reference to a text."""
_LZ4_AND_ZSTD = (0x184D2204, 0xFD2FB528)


def of_parquet(raw: bytes, wanted: Wanted) -> Size:
    """Of the columns that will be read."""
    file = parquet.ParquetFile(io.BytesIO(raw))
    about = file.metadata
    limits.check_file_rows(about.num_rows)
    limits.check_file_columns(about.num_columns)
    skipped = set(file.schema_arrow.names) - set(needed_columns(file, wanted))
    size, texts = 0, set[str]()
    for group in map(about.row_group, range(about.num_row_groups)):
        for at in range(about.num_columns):
            if (part := group.column(at)).path_in_schema in skipped:
                continue
            width = max(_CELL, file.schema.column(at).length)
            size += max(part.total_uncompressed_size, part.num_values * width)
            if part.physical_type == "BYTE_ARRAY" and "DELTA" not in " ".join(part.encodings):
                texts.add(part.path_in_schema)
    limits.check_bytes(size)
    # Categories stay codes when they are read, but other text is written out for each row.
    plain = [
        f.name for f in file.schema_arrow if f.name in texts and not types.is_dictionary(f.type)
    ]
    coded = parquet.ParquetFile(io.BytesIO(raw), read_dictionary=plain)
    written = sum(
        compute.sum(compute.binary_length(column.dictionary).take(column.indices)).as_py() or 0
        for batch in (coded.iter_batches(columns=plain, use_threads=False) if plain else ())
        for column in batch.columns
        if types.is_dictionary(column.type)
    )
    return Size(max(size, written), about.num_rows)


def of_arrow(raw: bytes, wanted: Wanted) -> Size:
    """A compressed buffer has its full length in the 8 bytes before its codec's mark."""
    words = np.frombuffer(raw, "<i8", len(raw) // 8)
    marks = words.view("<u4")[2::2]
    lengths = words[:-1][(marks == _LZ4_AND_ZSTD[0]) | (marks == _LZ4_AND_ZSTD[1])]
    limits.check_bytes(lengths[(lengths > 0) & (lengths < 2**40)].sum())  # Others are by chance.
    table = feather.read_table(io.BytesIO(raw), use_threads=False)
    limits.check_file_rows(table.num_rows)
    limits.check_file_columns(table.num_columns)
    return Size(max(table.nbytes, _CELL * table.num_rows * table.num_columns), table.num_rows)


def of_stata(raw: bytes, wanted: Wanted) -> Size:
    return Size(len(raw), stata_metadata(raw).number_rows)


def of_spss_or_sas(kind: str, raw: bytes, wanted: Wanted) -> Size:
    _, about = with_pyreadstat(kind, raw, metadataonly=True, encoding=LATIN_1)
    width, rows = max(sum(about.variable_storage_width.values()), 1), about.number_rows
    if kind == "xport":  # It is never compressed, and does not state its rows.
        rows = len(raw) // width
    elif rows is None:
        most = min(limits.MAX_FILE_BYTES // width, limits.MAX_FILE_ROWS)
        first = {"usecols": about.column_names[:1], "row_limit": most + 1}
        rows = len(with_pyreadstat(kind, raw, encoding=LATIN_1, **first)[0])
    return Size(max(len(raw), rows * width), rows)
