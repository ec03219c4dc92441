"""The OECD's R&D spending and FDI flows. Only code columns are read: labels vary by language."""

from pathlib import Path

import pandas as pd

from spillbreak.sources.sample import CountrySample, UnusableFileError
from spillbreak.sources.tables import (
    as_codes,
    country_years,
    numbers,
    open_table,
    pairs_of,
    require_columns,
    require_series,
)

_RD_SERIES = {"freq": "A", "measure": "G", "unit_measure": "PT_B1GQ", "transformation": "_Z"}
_FDI_SERIES = {
    "freq": "A",
    "measure": "T_FA_F",
    "unit_measure": "USD_EXC",
    "measure_principle": "DO",  # outward: from the reporter to the partner
    "accounting_entry": "NET_FDI",
    "type_entity": "ALL",
    "fdi_comp": "D",
    "sector": "S1",
    "level_counterpart": "IMC",
    "activity": "_T",
}
LARGEST_SHARE = 100


def read_rd(path: Path, sample: CountrySample) -> pd.DataFrame:
    """`country`, `year`, `share` (per cent of GDP) and `series_break`.

    Reads the SDMX service's CSV, and that of the retired data portal.
    """
    table = open_table(path)
    if "location" in table:
        require_columns(table.columns, ["measure", "time", "value"])
        table = table[table["measure"] == "PC_GDP"]
        names = {"location": "ref_area", "time": "time_period", "value": "obs_value"}
        table = table.rename(columns=names | {"flag codes": "obs_status"})
    else:
        table = _series(table, _RD_SERIES, multiplier=0)
    flagged = table.filter(regex=r"^obs_status(_\d)?$").eq("B").any(axis=1)
    columns = {"share": "obs_value", "series_break": "flagged"}
    tidy = country_years(table.assign(flagged=flagged), "ref_area", "time_period", columns, sample)
    tidy = tidy.dropna(ignore_index=True).astype({"series_break": bool})
    require_series(tidy, "share", "R&D spending", sample, gaps=True)
    if tidy["share"].max() > LARGEST_SHARE:
        raise UnusableFileError("has R&D spending that is not a per cent of GDP")
    return tidy


def read_fdi(path: Path, sample: CountrySample) -> pd.DataFrame:
    """`source`, `receiver`, `year` and `fdi`, in million dollars."""
    table = _series(open_table(path), _FDI_SERIES, multiplier=6)
    require_columns(table.columns, ["counterpart_area"])
    flows = pd.DataFrame(
        {
            "source": as_codes(table["ref_area"]),
            "receiver": as_codes(table["counterpart_area"]),
            "year": numbers(table["time_period"]),
            "fdi": table["obs_value"],
        }
    )
    return pairs_of(flows.dropna(), sample)


def _series(table: pd.DataFrame, codes: dict[str, str], multiplier: int) -> pd.DataFrame:
    """The rows of one SDMX series, with values in units of 10 ** `multiplier`."""
    require_columns(table.columns, ["ref_area", "time_period", "obs_value"])
    for column in codes.keys() & table.columns:
        # With labels in English, both `MEASURE` and `Measure` have this name.
        alike = table.loc[:, table.columns == column]
        table = table[(alike.apply(as_codes) == codes[column]).any(axis=1)]
    values = numbers(table["obs_value"])
    if "unit_mult" in table:
        values = values * 10 ** (numbers(table["unit_mult"]).fillna(multiplier) - multiplier)
    return table.assign(obs_value=values)
