"""The names in a table of regressions, for readers of one who should not wait for statsmodels."""

from typing import Literal

Model = Literal["tobit", "ols"]
CONSTANT = "constant"
STATISTICS = ("coefficient", "std_error", "p_value", "clustered_std_error", "clustered_p_value")
