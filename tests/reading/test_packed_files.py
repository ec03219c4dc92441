import gzip
import io
import json
import re
import struct
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
from firms import assert_holds, firms, read, saved
from pyarrow import parquet
from r_files import rds, sequence, vector

import spillbreak as sb
from spillbreak import InputError
from spillbreak.reading import limits
from spillbreak.reading.formats import kinds

CLEAN = firms()
CSV = CLEAN.to_csv(index=False).encode()
LIMIT = 2**18
HALF = b"a,b\n" + b"1234567,1234567\n" * (LIMIT // 30)
"""A little over half the limit."""
ZEROS = pd.DataFrame(np.zeros((LIMIT // 16, 4)), columns=list("abcd"))


def zipped(files, how=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w", how) as archive:
        for name, member in files.items():
            archive.writestr(name, member)
    return content.getvalue()


def written(write, **options):
    write(content := io.BytesIO(), **options)
    return content.getvalue()


def understated(content):
    """Its one member claims to hold 10 bytes."""
    at = content.rindex(b"PK\x01\x02") + 24
    return content[:at] + struct.pack("<I", 10) + content[at + 4 :]


def ods(rows=1, columns=1, text="a"):
    spaces = ("office", "table", "text")
    names = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in spaces)
    content = (
        f'<office:document-content {names}><table:table table:name="Data">'
        f'<table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell office:value-type="string" table:number-columns-repeated="{columns}">'
        f"<text:p>{text}</text:p></table:table-cell></table:table-row></table:table>"
        "</office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<a/>", "content.xml": content})


def xlsx(sheet=lambda xml: xml, **added):
    with zipfile.ZipFile(io.BytesIO(written(CLEAN.to_excel, index=False))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    parts["xl/worksheets/sheet1.xml"] = sheet(parts["xl/worksheets/sheet1.xml"])
    return zipped(parts | {f"xl/{name}.xml": content for name, content in added.items()})


def one_text_everywhere():
    def shared(xml):
        return re.sub(rb'(<c r="\w+").*?</c>', rb'\1 t="s"><v>0</v></c>', xml)

    return xlsx(shared, sharedStrings=f"<sst><si><t>{'a' * 5000}</t></si></sst>")


def zsav(folder, is_counted=True):
    pyreadstat.write_sav(ZEROS, path := folder / "zeros.zsav", compress=True)
    raw = path.read_bytes()
    if is_counted:
        return raw
    rest = raw[84:].replace(struct.pack("<qq", 1, len(ZEROS)), struct.pack("<qq", 1, -1))
    return raw[:80] + struct.pack("<i", -1) + rest


def long_texts(_):
    table = pa.table({"a": ["a" * 5000] * 100})
    return written(lambda content: parquet.write_table(table, content))


EXPANDING = {
    "gzip": lambda _: gzip.compress(2 * HALF),
    "zip": lambda _: zipped({"a.csv": HALF, "b.csv": HALF}),
    "gzipped members": lambda _: zipped({f"{n}.gz": gzip.compress(HALF) for n in "ab"}),
    "one large member": lambda _: zipped({"a.csv": CSV, "b.gz": gzip.compress(2 * HALF)}),
    "understated bzip2": lambda _: understated(zipped({"a": 2 * HALF}, zipfile.ZIP_BZIP2)),
    "zipped workbooks": lambda _: zipped({f"{n}.xlsx": xlsx(padding=HALF) for n in "ab"}),
    "one text in each cell": lambda _: one_text_everywhere(),
    "repeated cells": lambda _: ods(rows=100, columns=100),
    "repeated text": lambda _: ods(rows=100, text="a" * 5000),
    "repeated spaces": lambda _: ods(text=f'<text:s text:c="{2 * LIMIT}"/>'),
    "Parquet": lambda _: ZEROS.to_parquet(),
    "Parquet's texts": long_texts,
    "Arrow with LZ4": lambda _: written(ZEROS.to_feather, compression="lz4"),
    "Arrow with zstd": lambda _: written(ZEROS.to_feather, compression="zstd"),
    "zsav": zsav,
    "zsav that does not count its rows": lambda folder: zsav(folder, is_counted=False),
    "R": lambda _: gzip.compress(rds(a=vector(np.zeros(LIMIT // 4)))),
    "R's sequences": lambda _: rds(a=sequence(LIMIT // 12), b=sequence(LIMIT // 12)),
}


@pytest.fixture
def unread(monkeypatch):
    """No table may be read before the refusal."""
    monkeypatch.setattr(kinds, "_named", None)
    monkeypatch.setattr(kinds, "read_text", lambda *_: pytest.fail("A table was read."))


@pytest.mark.parametrize("kind", EXPANDING)
def test_the_limit_applies_to_all_that_is_unpacked(tmp_path, monkeypatch, unread, kind):
    path = saved(tmp_path, EXPANDING[kind](tmp_path))
    assert path.stat().st_size < LIMIT // 4
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", LIMIT)
    with pytest.raises(InputError, match="larger than the limit"):
        sb.read(path)


def test_the_limits_apply_to_all_the_files_together(tmp_path, monkeypatch, unread):
    paths = [saved(tmp_path, gzip.compress(HALF), name) for name in ("a.gz", "b.gz")]
    monkeypatch.setattr(limits, "MAX_FILE_ROWS", HALF.count(b"\n"))
    with pytest.raises(InputError, match=r"b\.gz: It and the files before it have more rows"):
        sb.read(paths)
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", LIMIT)
    with pytest.raises(InputError, match=r"b\.gz: .*the files before it are larger"):
        sb.read(paths)


@pytest.mark.parametrize("how", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_what_is_within_the_limit_is_counted_once(tmp_path, monkeypatch, how):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", len(CSV))
    assert_holds(read(saved(tmp_path, zipped({"a.csv.gz": gzip.compress(CSV)}, how))).panel, CLEAN)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: understated(zipped({"a.csv": CSV})), "not a readable workbook or zip"),
        (lambda: understated(xlsx()), "not a readable workbook"),
        (lambda: b"RDX3\n" + gzip.compress(rds(a=vector([0.0] * 99))), "not a table"),
        (lambda: rds(a=sequence(10**9)), "more rows than the limit"),
        (lambda: "a," * 200_000, "more columns than the limit"),
        (lambda: "a b\n" + "1 " * 200_000, "more columns than the limit"),
        (lambda: "a," * 50_000 + "\n1" * 20_000, "larger than the limit"),
        (lambda: json.dumps([{n: 1} for n in range(9000)]), "larger than the limit"),
        (lambda: "[" * 100_000 + "]" * 100_000, "JSON, but not a plain list"),
        (lambda: '{"a":' * 100_000 + "1" + "}" * 100_000, "JSON, but not a plain list"),
    ],
)
def test_a_file_that_would_fill_the_memory_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        sb.read(saved(tmp_path, content()))


def test_too_many_zipped_files_are_refused(tmp_path, monkeypatch, unread):
    monkeypatch.setattr(limits, "MAX_ZIPPED_FILES", 2)
    with pytest.raises(InputError, match="more files than the limit of 2"):
        sb.read(saved(tmp_path, zipped(dict.fromkeys("abc", CSV))))


def test_a_damaged_member_is_named_in_a_caution(tmp_path):
    found = read(saved(tmp_path, zipped({"a.csv": CSV, "old/b.gz": gzip.compress(CSV)[:-30]})))
    assert "not read. old/b.gz: It is not a readable compressed file" in found.cautions[0]


@pytest.mark.parametrize(
    "names", [("old/data.csv", "new/data.csv"), ("data.csv", "data.txt"), ("DATA.csv", "data.csv")]
)
def test_members_of_one_name_can_each_be_chosen(tmp_path, names):
    frames = CLEAN, CLEAN.assign(sales=CLEAN["sales"].round())
    files = {name: frame.to_csv(index=False) for name, frame in zip(names, frames, strict=True)}
    with pytest.raises(InputError, match="could each be meant") as refusal:
        read(path := saved(tmp_path, zipped(files)))
    titles = re.findall(r"'(.+?)'", str(refusal.value))
    chosen = {read(path, sheet=title).panel.y[0, 0] for title in titles}
    assert chosen == {frame["sales"][0] for frame in frames}


def test_folders_name_the_units_only_if_the_files_do_not(tmp_path):
    frame = firms(units=("Chile", "Peru"))
    parts = frame.groupby(["firm", frame["year"] > 2004])
    by_folder = {f"{unit}/data.csv": rows for unit, rows in frame.groupby("firm")}
    by_file = {f"{int(late)}/{unit}.csv": rows for (unit, late), rows in parts}
    for files in (by_folder, by_file):
        texts = {
            name: rows.drop(columns="firm").to_csv(index=False) for name, rows in files.items()
        }
        assert_holds(read(saved(tmp_path, zipped(texts)), unit=None).panel, frame)


def test_the_sheet_of_a_zipped_workbook_can_be_named(tmp_path):
    assert_holds(read(saved(tmp_path, zipped({"book.xlsx": xlsx()})), sheet="Sheet1").panel, CLEAN)
