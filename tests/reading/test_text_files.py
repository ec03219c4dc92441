import bz2
import csv
import gzip

import pytest
from firms import assert_holds, firms, read, saved

from spillbreak import InputError
from spillbreak.reading.formats.decoding import decode

CLEAN = firms()


def text(frame=CLEAN, **options):
    return frame.to_csv(**{"index": False, "lineterminator": "\n"} | options)


def formatted(**formats):
    return CLEAN.assign(**{name: CLEAN[name].map(how) for name, how in formats.items()})


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


HEADER, BODY = text().split("\n", 1)
LINES = BODY.splitlines(keepends=True)

WAYS = {
    "plain": text(),
    "utf-8 with a BOM": text().encode("utf-8-sig"),
    "two BOMs": ("\ufeff" + text()).encode("utf-8-sig"),
    "Excel's Unicode text": text(sep="\t", lineterminator="\r\n").encode("utf-16"),
    "utf-16 big-endian": ("\ufeff" + text()).encode("utf-16-be"),
    "utf-16 without a BOM": text().encode("utf-16-le"),
    "utf-16 big-endian without a BOM": text().encode("utf-16-be"),
    "utf-32": text().encode("utf-32"),
    "Windows code page": text(lineterminator="\r\n").encode("cp1252"),
    "decomposed accents": text().replace("ü", "u\u0308", 3),
    "old Mac line ends": text(lineterminator="\r"),
    "doubled carriage returns": text(lineterminator="\r\r\n"),
    "end-of-file mark": text() + "\x1a",
    "no last line end": text().rstrip(),
    "tabs": text(sep="\t"),
    "pipes": text(sep="|"),
    "spaces": text(sep=" "),
    "semicolons": text(sep=";"),
    "semicolons and decimal commas": text(sep=";", decimal=","),
    "quoted decimal commas": text(decimal=","),
    "Excel's sep line": "sep=;\n" + text(sep=";", decimal=","),
    "everything quoted": text(quoting=csv.QUOTE_ALL),
    "spaces after delimiters": text(sep=";").replace(";", " ; "),
    "a delimiter ends each row": text().replace("\n", ",\n"),
    "title": "Sales by firm and year\n\n" + text(),
    "title padded by a spreadsheet": "Table 1: sales,,,,\n,,,,\n" + text(),
    "title with other delimiters": "Sales, R&D, staff, by firm, by year\n" + text(sep=";"),
    "notes as wide as the table": "a,b,c,d,e\n1,2,3,4,5\n" + text(),
    "comments": "# exported\n" + text() + "# end\n",
    "footnotes": text() + "\nSource: OECD, 2020\n2020 is provisional\n",
    "empty rows": "\n\n" + HEADER + "\n,,,,\n" + "\n".join(LINES) + " , ,,,\n",
    "repeated header": HEADER + "\n" + "".join([*LINES[:8], HEADER + "\n", *LINES[8:]]),
    "letter case": HEADER.upper() + "\n" + BODY,
    "spaces in the header": " firm ,year\u00a0,\u200bsales, rd,staff \n" + BODY,
    "columns in another order": text(CLEAN.iloc[:, ::-1]),
    "shuffled rows": text(CLEAN.sample(frac=1, random_state=1)),
    "other columns": text(CLEAN.assign(note='two\nlines, "quoted"', empty="")),
    "empty last cells left off": text(CLEAN.assign(note=["x"] + [""] * 31)).replace(",\n", "\n"),
    "pandas index": text(index=True),
    "R's row names": text(index=True, index_label=False),
    "ids shielded from Excel": text().replace("\n007,", '\n="007",'),
    "spaces around ids": text().replace("\nNA,", "\n NA ,", 2),
    "years as floats": text(CLEAN.astype({"year": float})),
    "thousands with commas": text(formatted(sales="{:,}".format, staff="{:,}".format)),
    "thousands with points": text(formatted(sales=german, rd=german, staff=german), sep=";"),
    "thousands with spaces": text(formatted(staff=lambda v: f"{v:,}".replace(",", "\u202f"))),
    "thousands with apostrophes": text(formatted(staff=lambda v: f"{v:,}".replace(",", "'"))),
    "exponents": text(formatted(rd="{:.6E}".format)),
    "percentages": text(formatted(rd="{:.2%}".format)),
    "currency": text(formatted(sales="${:,.2f}".format)),
    "typographic minus": text().replace("-", "−"),
    "negatives in brackets": text(formatted(rd=lambda v: f"({-v})" if v < 0 else v)),
    "trailing minus": text(formatted(rd=lambda v: f"{-v}-" if v < 0 else v)),
    "full-width digits": text().replace(".1", "．１"),
    "gzip": gzip.compress(text().encode()),
    "bzip2": bz2.compress(text().encode()),
}


@pytest.mark.parametrize("way", WAYS)
def test_gives_the_same_panel_as_a_clean_file(tmp_path, way):
    assert_holds(read(saved(tmp_path, WAYS[way])).panel, CLEAN)


def test_the_kind_of_file_is_not_taken_from_its_name(tmp_path):
    assert_holds(read(saved(tmp_path, text(sep="\t"), "données 2020.XLS")).panel, CLEAN)


def test_an_assumed_code_page_is_declared_where_it_shapes_a_name(tmp_path):
    (caution,) = read(saved(tmp_path, WAYS["Windows code page"])).cautions
    assert "cp1252" in caution and "Côte" in caution and "--encoding" in caution
    elsewhere = text(firms(units="AB").assign(note="é")).encode("cp1252")
    assert read(saved(tmp_path, elsewhere)).cautions == ()


@pytest.mark.parametrize(
    ("page", "units"),
    [("cp1251", ("Казань", "Москва", "Самара")), ("cp932", ("さいたま", "大阪", "東京"))],
)
def test_another_code_page_is_guessed_with_a_caution(tmp_path, page, units):
    frame = firms(units=units)
    found = read(saved(tmp_path, text(frame).encode(page)))
    assert_holds(found.panel, frame)
    assert f"read as {page}" in found.cautions[0]


def test_a_code_page_that_is_not_found_is_asked_for_and_then_read(tmp_path):
    frame = firms(units=("Białystok", "Opole"))
    path = saved(tmp_path, text(frame).encode("cp1250"))
    with pytest.raises(InputError, match=r"encoding is unclear.*--encoding"):
        read(path)
    found = read(path, encoding="cp1250")
    assert_holds(found.panel, frame)
    assert found.cautions == ()


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-8-sig", "utf-16-le"])
@pytest.mark.parametrize("name", ["Isère", "N°5", "Cantù"])
def test_names_that_mislead_the_guessing_library_are_read_rightly(name, encoding):
    content = text(firms(units=("A", name)))
    assert decode(content.encode(encoding))[0].lstrip("\ufeff") == content


def test_a_stray_byte_in_another_column_leaves_western_names_alone(tmp_path):
    frame = firms(units=("Gabón", "Taiwán"))
    content = text(frame.assign(note="\x81")).encode("latin-1")
    assert_holds(read(saved(tmp_path, content)).panel, frame)


def test_a_given_encoding_wins_over_all_but_a_byte_order_mark():
    assert decode("é".encode(), "cp1252") == ("Ã©", None)
    assert decode("é".encode("utf-16"), "cp1252") == ("é", None)


def test_a_column_name_settles_the_code_page(tmp_path):
    frame = firms(units=("Казань", "Москва"))
    path = saved(tmp_path, text(frame.rename(columns={"firm": "Город"})).encode("cp1251"))
    assert_holds(read(path, unit="город").panel, frame)


@pytest.mark.parametrize(
    ("mark", "decimal", "first"), [(",", ",", 1.001), (",", ".", 1001), (".", ",", 1001)]
)
def test_an_unclear_decimal_mark_is_asked_for_and_then_used(tmp_path, mark, decimal, first):
    whole = CLEAN.assign(rd=CLEAN["staff"] % 7, sales=[f"1{mark}{n:03}" for n in range(1, 33)])
    path = saved(tmp_path, text(whole, sep=";"))
    with pytest.raises(InputError, match=rf"'1{mark}001' for 007 in 2001 \(line 2\).*--decimal"):
        read(path)
    assert read(path, decimal=decimal).panel.y[0, 0] == first


def test_one_stray_comma_does_not_turn_decimals_into_thousands(tmp_path):
    frame = CLEAN.assign(sales=["1,5", *(f"1.{n:03}" for n in range(31))])
    with pytest.raises(InputError, match="'1,5' for 007 in 2001"):
        read(saved(tmp_path, frame))


def test_true_and_false_are_one_and_zero(tmp_path):
    dummy = CLEAN.assign(staff=CLEAN["staff"] > 1500)
    assert_holds(read(saved(tmp_path, dummy)).panel, dummy)


def test_a_total_among_the_units_gets_a_caution(tmp_path):
    (caution,) = read(saved(tmp_path, firms(units=("A", "B", "Total")))).cautions
    assert "'Total' looks like an aggregate" in caution


def test_any_delimiter_can_be_given(tmp_path):
    assert_holds(read(saved(tmp_path, text(sep="~")), delimiter="~").panel, CLEAN)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text().replace('"Côte, Inc"', "Côte, Inc"), "Line 10 has 6 cells, and the header has 5"),
        (
            text(firms(units="ABC").assign(n=["a"] * 15 + ["b"] * 9)).replace(",b", ',"b', 1),
            "quote .* on line 17 is never closed",
        ),
        (text().replace("NA,2003", "N\0A,2003"), "Line 28 holds a zero byte"),
        (text(CLEAN.assign(age=5)).replace(f",{CLEAN['rd'][2]},", ","), "Line 4 has 5 cells"),
        (text().replace("year", "yr"), "The columns are firm, yr, sales, rd and staff"),
        (text().encode() + b"\xe9", "encoding is unclear"),
        (text().encode("utf-16")[:-1], "not valid utf-16"),
        (text() + "Total,,1,2,3\n", "'year' is empty in line 34"),
        ("", "It is empty"),
        (HEADER, "no rows of data"),
        (BODY, "It has no header"),
        ("<html><body>Sign in</body></html>", "not a table"),
        (bytes(range(256)) * 9, "not a table"),
        (b"PK\x03\x04 cut short", "not a readable workbook"),
        (b"PAR1 cut short", "not a readable Parquet"),
        (b"<stata_dta> cut short", "not a readable Stata"),
        (gzip.compress(text().encode())[:-30], "not a readable compressed"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) and "\n" not in value else "",
)
def test_a_broken_file_is_refused_with_its_name_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"panel.csv: .*{message}"):
        read(saved(tmp_path, content))


def test_a_missing_file_suggests_the_nearest(tmp_path):
    saved(tmp_path, CLEAN)
    with pytest.raises(InputError, match=r"no such file\. Did you mean 'panel\.csv'"):
        read(tmp_path / "panle.csv")
