"""The choices made in turning the publishers' levels into a panel."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class Construction(BaseModel):
    """One reading of the paper's data section. The defaults are ours for the replication."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    interpolate: Literal["share", "spending"] = "share"
    """Fill interior gaps in the share of GDP, or in real spending."""
    leading_gaps: Literal["hold", "trend", "drop"] = "hold"
    """Hold the first share, carry its growth backwards, or start when every country has data."""
    measure: Literal["flow", "stock"] = "flow"
    """Spending, or its perpetual-inventory stock."""
    part: Literal["both", "share", "gdp"] = "both"
    """Spending is its share of GDP times GDP. Either alone shows where a finding comes from."""
    depreciation: float = Field(default=0.15, gt=0, lt=1)
    """Of the stock, a year."""
    lag: int = Field(default=0, ge=0)
    """Years by which x precedes y."""
    splice_breaks: bool = False
    """Remove the jumps that the publisher flags as series breaks."""
