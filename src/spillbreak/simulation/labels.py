"""The words for the study's designs and cells. A cell is a row from `itertuples`."""

from typing import Any

from spillbreak.simulation.cases import CASES
from spillbreak.simulation.designs import VARIANTS

SUITE_NAMES = {
    "real_noise": "Real noise",
    "stress": "Made-up noise",
    "features": "Features",
    "shapes": "Shapes",
    "breaks": "Hard breaks",
}
NETWORK_NAMES = {"erdos_renyi": "Erdős–Rényi", "continuous": "Continuous"}
BREAK_NAMES = {
    "none": "no break",
    "spillover": "break in γ",
    "private": "break in δ",
    "both": "break in both",
}


def size_name(cell: Any) -> str:
    return f"N={cell.N}, T={cell.T}"


def design_name(cell: Any) -> str:
    if cell.variant == "paper":
        return f"{NETWORK_NAMES[cell.network]}, DGP {cell.dgp}"
    return VARIANTS[cell.variant] + (", AR(1) errors" if cell.errors == "ar1" else "")


def case_name(cell: Any) -> str:
    return CASES[cell.case].title


def cell_name(cell: Any) -> str:
    measure = f"{cell.declaration.label} {cell.regime}".strip()
    twin = ", no break" if cell.break_in == "none" and cell.variant != "paper" else ""
    return f"{measure} ({design_name(cell)}{twin}, {size_name(cell)})"
