"""Which model to fit, and what to compare it with."""

from dataclasses import dataclass
from numbers import Integral

from spillbreak.errors import InputError
from spillbreak.estimator.core.values import KINDS, Kind
from spillbreak.panel.panel import Panel

MAX_BREAKS = 2
"""That a method compares unasked, unless it is sequential."""
MAX_GROUPS = 6


@dataclass(frozen=True)
class Model:
    """The first three fields are the options of `fit`. The criterion settles what is "auto"."""

    breaks: int | str = "auto"
    break_in: str = "auto"
    groups: int | str = 1
    kinds: tuple[Kind, ...] | None = None
    """Each break's kind in time order, in place of `breaks` and `break_in`."""
    compare_breaks: int = 0
    """Score every model with up to this many breaks, even if it cannot be chosen."""
    compare_groups: bool = False
    """Score every number of groups, even if it cannot be chosen."""

    @property
    def options(self) -> dict[str, int | str]:
        return {"breaks": self.breaks, "break_in": self.break_in, "groups": self.groups}

    @property
    def unit_effects(self) -> bool:
        """Effects that differ by unit would pass for breaks in a model that pools them."""
        return self.groups != 1

    @property
    def most_breaks(self) -> int:
        """Of the candidates that it is chosen from."""
        if self.kinds is not None:
            return 0
        return MAX_BREAKS if self.breaks == "auto" else int(self.breaks)

    @property
    def most_groups(self) -> int:
        if self.groups == "auto":
            return MAX_GROUPS
        compared = self.compare_groups or self.kinds is None
        return max(int(self.groups), MAX_GROUPS if compared else 1)

    def check(self, panel: Panel) -> None:
        breaks, break_in, groups = self.breaks, self.break_in, self.groups
        if not _auto_or_count(breaks, 0, panel.n_periods):
            raise InputError(
                f"breaks={breaks!r} cannot be used. Give 'auto', or a number such as 0, 1 or 2."
            )
        if str(break_in) not in ("auto", *KINDS):
            raise InputError(
                f"break_in={break_in!r} cannot be used. "
                "Give 'auto', 'spillover', 'private' or 'both'."
            )
        if not _auto_or_count(groups, 1, panel.n_units):
            raise InputError(
                f"groups={groups!r} cannot be used. "
                f"Give 'auto' or a number from 1 to {panel.n_units}."
            )
        if panel.z.shape[2]:
            return
        if break_in in ("private", "both"):
            raise InputError(
                f"break_in={break_in!r} needs a private effect. Give a z, or use 'spillover'."
            )
        if self.unit_effects or self.compare_groups:
            raise InputError("Groups differ in the effect of z, so they need a z. Use groups=1.")


def _auto_or_count(value: object, low: int, high: int) -> bool:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    return value in range(low, high + 1) if whole else str(value) == "auto"
