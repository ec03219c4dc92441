"""CEPII's GeoDist, TRADHIST and Gravity."""

import io
import zipfile
from pathlib import Path

import pandas as pd

from spillbreak.sources.sample import CountrySample, UnusableFileError
from spillbreak.sources.tables import numbers, pairs_of, require_columns, require_countries

_RENAMED = {"ROM": "ROU", "ZAR": "COD", "YUG": "SRB", "TMP": "TLS", "PAL": "PSE"}
_GRAVITY_FLOWS = [
    "tradeflow_imf_d",
    "tradeflow_imf_o",
    "tradeflow_comtrade_d",
    "tradeflow_comtrade_o",
    "tradeflow_baci",
]
"""In order of preference. The IMF's series alone span every year, so they come first."""


def read_geodist(path: Path, sample: CountrySample) -> pd.DataFrame:
    """`source`, `receiver`, `distance` (in 1,000 km), `border` and `language`."""
    with zipfile.ZipFile(path) as archive:
        sheet = io.BytesIO(archive.read(_member(archive, "dist_cepii", (".xls", ".xlsx"))))
    wanted = ["iso_o", "iso_d", "dist", "contig", "comlang_off"]
    table = pd.read_excel(sheet, engine="calamine", usecols=wanted.__contains__)
    require_columns(table.columns, wanted)
    table = table.rename(columns={"iso_o": "source", "iso_d": "receiver"})
    rows = pairs_of(table.replace({"source": _RENAMED, "receiver": _RENAMED}), sample)
    require_countries(rows["source"], sample, "distances")
    return rows[["source", "receiver"]].assign(
        distance=numbers(rows["dist"]) / 1000,
        border=numbers(rows["contig"]),
        language=numbers(rows["comlang_off"]),
    )


def read_tradhist(path: Path, sample: CountrySample) -> pd.DataFrame:
    """`source`, `receiver`, `year` and `trade_pounds`, in million current pounds.

    Whatever the R package's help page says, values are in pounds, and `imports` is the flow from
    `origin` to `destination`.
    """
    from spillbreak.sources.r_data import read_r_frame

    names = {"origin": "source", "destination": "receiver", "year": "year", "imports": "pounds"}
    table = read_r_frame(path, list(names))
    require_columns(table.columns, names)
    rows = pairs_of(table.rename(columns=names).dropna(), sample)
    return rows.drop(columns="pounds").assign(trade_pounds=rows["pounds"] / 1e6)


def read_gravity(path: Path, sample: CountrySample) -> pd.DataFrame:
    """`source`, `receiver`, `year` and `trade`, in million dollars. Streams the 1.25 GB table."""
    import pyarrow as pa
    from pyarrow import compute, csv

    numeric = ["year", "country_exists_o", "country_exists_d", *_GRAVITY_FLOWS]
    types = dict.fromkeys(["iso3_o", "iso3_d"], pa.string()) | dict.fromkeys(numeric, pa.float64())
    wanted = compute.field("year") >= sample.first_year
    for side in "od":
        # A code can name two entities, such as West and unified Germany; one exists at a time.
        wanted &= compute.field(f"country_exists_{side}") == 1
        wanted &= compute.field(f"iso3_{side}").isin(sample.countries)
    with zipfile.ZipFile(path) as archive:
        member = _member(archive, "gravity_v", (".csv",))
        with archive.open(member) as stream:
            header = stream.readline().decode("utf-8-sig").strip().replace('"', "").split(",")
            require_columns(header, types)
            reading = csv.ReadOptions(column_names=header, use_threads=False)
            converting = csv.ConvertOptions(include_columns=list(types), column_types=types)
            kept = [pa.schema(types).empty_table()]
            # Arrow's own streaming reader may read ahead without limit; blocks bound the memory.
            while block := stream.read(1 << 24) + stream.readline():
                part = csv.read_csv(pa.BufferReader(block), reading, convert_options=converting)
                kept.append(part.filter(wanted))
    table = pa.concat_tables(kept).to_pandas()
    flows = table[["iso3_o", "iso3_d", "year"]].set_axis(["source", "receiver", "year"], axis=1)
    flows = flows.assign(trade=table[_GRAVITY_FLOWS].T.bfill().iloc[0] / 1000)
    rows = pairs_of(flows.dropna(), sample)
    require_countries(pd.concat([rows["source"], rows["receiver"]]), sample, "trade")
    return rows


def _member(archive: zipfile.ZipFile, start: str, suffixes: tuple[str, ...]) -> str:
    for name in archive.namelist():
        if Path(name).name.lower().startswith(start) and name.lower().endswith(suffixes):
            return name
    raise UnusableFileError(f"is a zip with no {start}*{suffixes[0]} in it")
