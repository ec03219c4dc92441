"""The real series behind the simulations. They are read whole: no study's sample applies."""

from pathlib import Path

import pandas as pd

from spillbreak.sources.r_data import read_r_frame, read_r_matrices, read_r_matrix
from spillbreak.sources.tables import numbers, open_table, require_columns

TUNNEL_INPUTS = (
    *("red", "green", "blue", "pol_1", "pol_2"),
    *("l_11", "l_12", "l_21", "l_22", "l_31", "l_32"),
)
TUNNEL_SENSORS = (
    *("current", "angle_1", "angle_2"),
    *("ir_1", "ir_2", "ir_3", "vis_1", "vis_2", "vis_3"),
)


def read_gvar(path: Path) -> pd.DataFrame:
    """`country`, `quarter` (counted from 0), `log_gdp`, `inflation` and `interest_rate`."""
    names = {"y": "log_gdp", "Dp": "inflation", "r": "interest_rate"}
    countries = read_r_matrices(path, "pesaranData")
    tables = {code: each.reset_index(drop=True)[list(names)] for code, each in countries.items()}
    return pd.concat(tables, names=["country", "quarter"]).rename(columns=names).reset_index()


def read_fx_rates(path: Path) -> pd.DataFrame:
    """`day`, and a column for each currency."""
    rates = read_r_matrix(path, "FXRatesCHF")
    return rates.set_axis(pd.to_datetime(rates.index, unit="D")).reset_index(names="day")


def read_house_prices(path: Path) -> pd.DataFrame:
    """`state`, its `name`, `year`, `price` and `income`."""
    wanted = ["plate", "names", "year", "price", "income"]
    table = read_r_frame(path, wanted)
    require_columns(table.columns, wanted)
    table = table.astype({"plate": str, "names": str, "year": int})
    return table.rename(columns={"plate": "state", "names": "name"})


def read_state_borders(path: Path) -> pd.DataFrame:
    """A state's `name` in capitals, and a column for each state: whether the two touch."""
    touching = read_r_matrix(path, "usaw49").rename(columns={"TENNESSE": "TENNESSEE"}) > 0
    touching.columns = touching.columns.str.replace("_", " ")
    return touching.set_axis(touching.columns).reset_index(names="name")


def read_light_tunnel(path: Path) -> pd.DataFrame:
    """A row for each measurement, and a column for each input and sensor."""
    table, wanted = open_table(path), [*TUNNEL_INPUTS, *TUNNEL_SENSORS]
    require_columns(table.columns, wanted)
    return table[wanted].apply(numbers)
