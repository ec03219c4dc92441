"""The Panel value."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Self

from spillbreak.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Panel:
    """A balanced panel of finite numbers, with periods in time order.

    `y` is periods × units. `x` (the covariates that spill over) and `z` (those with only a
    private effect) are periods × units × covariates; `z` may have no covariate.
    """

    y: Floats
    x: Floats
    z: Floats
    units: tuple[Hashable, ...]
    periods: tuple[Hashable, ...]
    y_name: str = "y"
    x_names: tuple[str, ...] = ("x",)
    z_names: tuple[str, ...] = ("z",)

    @property
    def n_periods(self) -> int:
        return self.y.shape[0]

    @property
    def n_units(self) -> int:
        return self.y.shape[1]

    def take_periods(self, positions: Ints) -> Self:
        y, x, z = self.y[positions], self.x[positions], self.z[positions]
        return replace(self, y=y, x=x, z=z, periods=tuple(self.periods[at] for at in positions))
