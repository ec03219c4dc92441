"""Values that are probably no data: codes for a missing value, slips and flipped signs."""

import re
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spillbreak.arrays import Flags, Floats
from spillbreak.panel.moments import median, spread, varies
from spillbreak.reading.cells.grid import Grid
from spillbreak.reading.options import options_in_words
from spillbreak.text import counted, option

_FAR = 10
"""Times as far from its unit's median as any value that is in line."""
_SHORT = 12
"""In a shorter series the values in line may be close by chance, so `_FAR` grows."""
_MOST_CODES = 3
_LEVEL = 0.6
"""A level's median change is under this share of its standard deviation. For noise it is 0.95."""
_CODE = re.compile(r"-?(9{2,}(\.9+)?|9{2,}[78]|([78])\3{2,})|-9(\.9+)?|-1")


@dataclass(frozen=True, eq=False)
class Suspects:
    """Of one variable."""

    name: str
    codes: dict[str, Flags]
    """The cells of each value that looks like a code."""
    far: Flags
    """The other cells that are far out of line."""
    flipped: Flags
    """The cells of a level whose sign is the opposite of the others'."""
    values: Floats
    to_declare: tuple[str, ...] = ()
    """The codes as `missing` takes them."""

    @property
    def without_codes(self) -> Floats:
        return np.where(np.any(list(self.codes.values()), axis=0), np.nan, self.values)

    def cautions(self, grid: Grid, declared: Collection[str] = ()) -> list[str]:
        found = []
        if self.codes:
            places = [f"{code} for {grid.name_cells(at)}" for code, at in self.codes.items()]
            found.append(
                f"{self.name!r} is {', and '.join(places)}. That looks like a code for a missing "
                "value, which as a number can give a false break or link. If it is one, declare "
                f"it with {options_in_words({'missing': [*declared, *self.to_declare]})}."
            )
        if self.far.any():
            places = [
                f"{self.values[period, unit]:.7g} for {grid.name_cell(period, unit)}"
                for unit, period in np.argwhere(self.far.T)[:3]
            ]
            more = f", and {self.far.sum() - 3:,} more" * bool(self.far.sum() > 3)
            found.append(
                f"{self.name!r} has {counted(int(self.far.sum()), 'value')} far out of line with "
                f"the unit's others: {'; '.join(places)}{more}. Check the source, and declare "
                f"any code for a missing value with {option('missing')}."
            )
        if self.flipped.any():
            sign = "negative" if self.values[self.flipped][0] < 0 else "positive"
            found.append(
                f"{self.name!r} has {counted(int(self.flipped.sum()), f'{sign} value')} among "
                f"others of the same size and the opposite sign, for "
                f"{grid.name_cells(self.flipped)}. Such a sign may be a flag, as CRSP's is for a "
                "price that is the mean of bid and ask, and would give false jumps. If so, "
                "correct the signs in the table."
            )
        return found


def find_suspects(variables: Mapping[str, Floats]) -> list[Suspects]:
    """Each variable is periods × units, as the table has it."""
    found = [_suspects_in(name, values) for name, values in variables.items()]

    def as_declared(name: str, code: str) -> str:
        is_data = any(
            code not in each.codes and (each.values == float(code)).any() for each in found
        )
        return f"{name}={code}" if is_data else code

    return [replace(e, to_declare=tuple(as_declared(e.name, c) for c in e.codes)) for e in found]


def _suspects_in(name: str, values: Floats) -> Suspects:
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # A unit may be empty.
        codes = {text: values == code for text, code in _codes(values).items()}
        rest = np.where(np.any([np.isnan(values), *codes.values()], axis=0), np.nan, values)
        flipped = _flipped(rest)
        rest = np.where(flipped, -rest, rest)
        far = _far_out(rest)
        if np.nanmin(rest) > 0:  # What only grows fast is in line in logs.
            far &= _far_out(np.log(rest)) | (rest < median(rest)) | _is_spike(rest)
        if (zeros := _zeros_as_code(rest)).any():
            codes["0"] = zeros
        for value in np.unique(values[far & ~zeros]):
            cells = far & (values == value)
            if cells.sum() > 2 or _CODE.fullmatch(_text(value)):
                codes[_text(value)] = cells
    return Suspects(name, codes, far & ~np.any(list(codes.values()), axis=0), flipped, values)


def _text(value: float) -> str:
    return f"{value:.7g}" if float(np.float32(value)) == value and value % 1 else f"{value:.15g}"


def _codes(values: Floats) -> dict[str, float]:
    """Values at either end of a variable that stand apart, and are written or repeated as codes."""
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    if len(distinct) < _SHORT:  # A dummy or a score repeats its values by nature.
        return {}
    low, high = np.quantile(distinct, [0.1, 0.9])
    usual_count, found = np.quantile(counts, 0.9), {}
    for order in (slice(None), slice(None, None, -1)):
        ends, repeats = distinct[order][: _MOST_CODES + 1], counts[order]
        for at, value in enumerate(ends[:-1]):
            # Measured from the nearest value that is not itself written as a code.
            sound = next((v for v in ends[at + 1 :] if not _CODE.fullmatch(_text(v))), ends[-1])
            gap, is_repeated = abs(sound - value) / (high - low), repeats[at] > 2 * usual_count
            if _CODE.fullmatch(_text(value)):
                is_code = value < 0 <= sound or gap > 1 or (value < -9 and is_repeated)
                is_code &= value != -1 or (is_repeated and sound >= 0)
            else:
                is_code = is_repeated and gap > 2 and value != 0
            if not is_code:
                break
            found[_text(value)] = value
    return found


def _far_out(values: Floats) -> Flags:
    """Beyond a wide gap in the distances from the unit's median, and at most a quarter of all."""
    distances = np.abs(values - median(values))
    ordered, counts = np.sort(distances, axis=0), np.isfinite(values).sum(axis=0)
    inside = np.arange(1, len(values))[:, None]
    factor = _FAR * np.maximum(1, _SHORT / np.maximum(counts, 1)) ** 2
    # The values in line must vary, or a step in a constant rate would be far out.
    varied = np.cumsum(np.diff(ordered, axis=0) > 0, axis=0) > 3
    is_gap = (ordered[1:] > factor * ordered[:-1]) & (4 * inside >= 3 * counts) & varied
    return np.asarray(
        distances >= np.where(is_gap, ordered[1:], np.inf).min(axis=0, initial=np.inf)
    )


def _is_spike(values: Floats) -> Flags:
    """Whether the series is back under half of it two periods later."""
    later = np.vstack([values[2:], np.full((2, values.shape[1]), np.nan)])[: len(values)]
    return np.asarray(~(later > values / 2))


def _flipped(values: Floats) -> Flags:
    """The cells with the rarer sign, in a level that changes sign without passing near zero.

    A jump is a change of sign around which four values are within a factor of two in size. A rate
    or a balance makes one by chance, so most of the variable's changes of sign must be jumps, and
    the sizes must wander as a level's do.
    """
    crossings, jumps = np.zeros((2, values.shape[1]), int)
    for unit in np.flatnonzero((values < 0).any(axis=0) & (values > 0).any(axis=0)):
        series = values[np.isfinite(values[:, unit]), unit]
        series = series[np.append(True, np.diff(series) != 0)]  # A policy rate moves in steps.
        sizes = sliding_window_view(np.pad(np.abs(series), 1, "edge"), 4)[np.diff(series < 0)]
        crossings[unit], jumps[unit] = len(sizes), (sizes.max(axis=1) < 2 * sizes.min(axis=1)).sum()
    sizes = np.abs(values)
    wanders = median(np.abs(np.diff(sizes, axis=0))) < _LEVEL * spread(sizes)
    is_level = 2 * wanders.sum() > varies(sizes).sum()
    if jumps.max() < 2 or 4 * jumps.sum() < 3 * crossings.sum() or not is_level:
        return np.zeros(values.shape, bool)
    return np.asarray(min(values < 0, values > 0, key=np.count_nonzero) & (jumps > 0))


def _zeros_as_code(values: Floats) -> Flags:
    """Zeros in a series of levels that otherwise stays well above zero."""
    if np.nanmin(values) != 0:
        return np.zeros(values.shape, bool)
    others = np.where(values == 0, np.nan, values)
    n_distinct = (np.diff(np.sort(others, axis=0), axis=0) > 0).sum(axis=0) + 1
    lowest, usual_change = np.nanmin(others, axis=0), median(np.abs(np.diff(others, axis=0)))
    is_level = (lowest > 5 * usual_change) & (lowest > median(others) / 4)
    return np.asarray((values == 0) & is_level & (n_distinct > _SHORT / 2))
