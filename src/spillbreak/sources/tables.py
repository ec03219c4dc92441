"""What the readers share: opening a table whatever its name says, and checking its coverage."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from spillbreak.reading.formats import kinds
from spillbreak.reading.formats.decoding import decode
from spillbreak.reading.formats.delimited import delimiter_of
from spillbreak.reading.formats.packing import unpacked
from spillbreak.reading.table import Wanted
from spillbreak.sources.sample import CountrySample, UnusableFileError


def open_table(path: Path) -> pd.DataFrame:
    """A Stata, Excel or CSV table. CSV cells stay text, and column names are put in lower case."""
    raw = unpacked(path.read_bytes())
    if re.match(kinds.STATA, raw):
        table = pd.read_stata(io.BytesIO(raw), convert_categoricals=False)
    elif raw.startswith((kinds.ZIP, kinds.OLD_WORKBOOK)):
        book = pd.ExcelFile(io.BytesIO(raw), engine="calamine")
        table = pd.read_excel(book, "Data" if "Data" in book.sheet_names else 0)
    else:
        table = _csv(raw)
    return table.rename(columns=lambda name: str(name).strip().lower())


def _csv(raw: bytes) -> pd.DataFrame:
    # Only codes and numbers are read, so labels may be in any code page, whatever a mark says.
    text = decode(raw.removeprefix(codecs.BOM_UTF8))[0].lstrip()
    if text[:4].lower() == "sep=":
        text = text.partition("\n")[2]
    separator = delimiter_of(re.split("[\r\n]", text, maxsplit=1)[0], Wanted())
    rows = [row for row in csv.reader(io.StringIO(text, newline=None), delimiter=separator) if row]
    if len(rows) > 2 and len(rows[-1]) < len(rows[-2]) and not text.endswith(("\n", "\r")):
        raise UnusableFileError("ends in the middle of a row")
    table = pd.read_csv(io.StringIO(text), sep=separator, dtype=str, index_col=False)
    return table.dropna(how="all")


def require_columns(present: Collection[str], wanted: Iterable[str]) -> None:
    if missing := [name for name in wanted if name not in present]:
        raise UnusableFileError(f"lacks the column {', '.join(missing)}")


def as_codes(column: pd.Series) -> pd.Series:
    return column.astype(str).str.strip().str.upper()


def numbers(column: pd.Series) -> pd.Series:
    """Floats, with NaN for an empty cell. Any other text is an error."""
    if not pd.api.types.is_numeric_dtype(column):
        text = column.astype("string").str.strip().str.replace(",", ".").fillna("")
        text = text.mask(text.isin(["", ".", ".."]))
        wrong = pd.to_numeric(text, errors="coerce").isna() & text.notna()
        if wrong.any():
            raise UnusableFileError(f"has {column[wrong].iloc[0]!r} for a number in {column.name}")
        column = text.fillna("nan").map(float)
    if np.isinf(column := column.astype(float)).any():
        raise UnusableFileError(f"has an infinite value in {column.name}")
    return column


def country_years(
    table: pd.DataFrame, country: str, year: str, values: dict[str, str], sample: CountrySample
) -> pd.DataFrame:
    """The sample's rows, in order, as `country`, `year` and the renamed `values`."""
    require_columns(table.columns, [country, year, *values.values()])
    table = table.assign(**{country: as_codes(table[country])})
    rows = table[table[country].isin(sample.countries)]
    tidy = pd.DataFrame(
        {"country": rows[country], "year": numbers(rows[year]).astype(int)}
        | {name: numbers(rows[column]) for name, column in values.items()}
    )
    return in_order(tidy, ["country", "year"])


def in_order(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Sorted by `keys`, each of which may have only one set of values."""
    table = table.drop_duplicates()
    if (repeated := table[table.duplicated(keys)]).size:
        place = " ".join(str(repeated[key].iloc[0]) for key in keys)
        raise UnusableFileError(f"has two different values for {place}")
    return table.sort_values(keys, ignore_index=True)


def require_countries(present: Iterable[str], sample: CountrySample, what: str) -> None:
    if missing := sorted(set(sample.countries) - set(present)):
        raise UnusableFileError(f"has no {what} for {', '.join(missing)}")


def require_series(
    table: pd.DataFrame, name: str, what: str, sample: CountrySample, gaps: bool
) -> None:
    """Every country has positive values that reach far enough, and unless `gaps`, in each year."""
    rows = table.dropna(subset=name)
    require_countries(rows["country"], sample, what)
    years = rows.groupby("country")["year"]
    if (short := years.max()[lambda last: last < sample.must_reach]).size:
        raise UnusableFileError(
            f"is too short: the study needs {what} up to {sample.must_reach}, "
            f"and it ends {_by_year(short)}"
        )
    late = years.min()[lambda first: first > sample.first_year]
    if len(late) == len(sample.countries) or (late.size and not gaps):
        raise UnusableFileError(
            f"is too short: the study needs {what} from {sample.first_year}, "
            f"and it starts {_by_year(late)}"
        )
    last = sample.last_year or years.max().min()
    used = rows if gaps else rows[rows["year"].between(sample.first_year, last)]
    if (wrong := used[used[name] <= 0]).size:
        country, year, value = wrong.iloc[0][["country", "year", name]]
        raise UnusableFileError(f"has {what} of {value:g} for {country} in {year}, not above 0")
    for country, have in () if gaps else used.groupby("country")["year"]:
        if missing := sorted(set(range(sample.first_year, last + 1)) - set(have)):
            raise UnusableFileError(f"has no {what} for {country} in {missing[0]}")


def _by_year(years: pd.Series) -> str:
    groups = [
        f"in {year} for {', '.join(each.index) if len(each) < 9 else f'{len(each)} countries'}"
        for year, each in years.groupby(years)
    ]
    return " and ".join(groups[:4]) + (" and so on" if len(groups) > 4 else "")


def pairs_of(table: pd.DataFrame, sample: CountrySample) -> pd.DataFrame:
    """The rows between two different countries of the sample, in order."""
    inside = table["source"].isin(sample.countries) & table["receiver"].isin(sample.countries)
    rows = table[inside & (table["source"] != table["receiver"])]
    if rows.empty:
        raise UnusableFileError("has no pair of the study's countries")
    rows = rows.astype({"source": str, "receiver": str} | ({"year": int} if "year" in rows else {}))
    return in_order(rows, [key for key in ("source", "receiver", "year") if key in rows])
