"""UNCTAD's bilateral FDI."""

from pathlib import Path

import pandas as pd

from spillbreak.sources.r_data import read_r_frame
from spillbreak.sources.sample import CountrySample
from spillbreak.sources.tables import pairs_of, require_columns


def read_fdi(path: Path, sample: CountrySample) -> pd.DataFrame:
    """`source`, `receiver`, `year` and `fdi`, in million dollars.

    The receiver's reported inflow, or failing that the source's reported outflow.
    """
    wanted = ["CountryPair", "year", "FDI_inflows", "FDI_outflows"]
    table = read_r_frame(path, wanted)
    require_columns(table.columns, wanted)
    codes = table["CountryPair"].astype(str)
    reporter, partner = codes.str.replace(r"-.*", "", regex=True), codes.str[4:]

    def flows(source: pd.Series, receiver: pd.Series, column: str) -> pd.DataFrame:
        columns = {"source": source, "receiver": receiver, "year": table["year"]}
        return pd.DataFrame(columns | {"fdi": table[column]}).dropna()

    both = [flows(partner, reporter, "FDI_inflows"), flows(reporter, partner, "FDI_outflows")]
    return pairs_of(pd.concat(both).drop_duplicates(["source", "receiver", "year"]), sample)
