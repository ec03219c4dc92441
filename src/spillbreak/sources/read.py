"""Any source's file as a tidy table of the study's countries."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from zipfile import BadZipFile

import pandas as pd

from spillbreak.sources import cepii, countryinfo, oecd, pwt
from spillbreak.sources.sample import CountrySample, UnusableFileError
from spillbreak.text import shortened


def _read_gap_filler(path: Path, sample: CountrySample) -> pd.DataFrame:
    from spillbreak.sources.gap_filler import read_gap_filler  # Most studies have none.

    return read_gap_filler(path, sample)


def _read_unctad(path: Path, sample: CountrySample) -> pd.DataFrame:
    from spillbreak.sources.unctad import read_fdi  # Importing rdata takes a while.

    return read_fdi(path, sample)


def _read_trial(reader: str, path: Path, sample: CountrySample) -> pd.DataFrame:
    from spillbreak.sources import trials  # It imports rdata too.

    return getattr(trials, f"read_{reader}")(path)


_READERS: dict[str, Callable[[Path, CountrySample], pd.DataFrame]] = {
    "pwt": pwt.read_pwt,
    "pwt_labor": pwt.read_schooling,
    "oecd_rd": oecd.read_rd,
    "gap_filler": _read_gap_filler,
    "geodist": cepii.read_geodist,
    "countryinfo": countryinfo.read_geography,
    "tradhist": cepii.read_tradhist,
    "gravity": cepii.read_gravity,
    "unctad_fdi": _read_unctad,
    "oecd_fdi": oecd.read_fdi,
    **{
        reader: partial(_read_trial, reader)
        for reader in ("gvar", "house_prices", "state_borders", "fx_rates", "light_tunnel")
    },
}


def read_source(reader: str, path: Path, sample: CountrySample) -> pd.DataFrame:
    try:
        return _READERS[reader](path, sample)
    except (UnusableFileError, MemoryError, ImportError, PermissionError):
        raise
    except BadZipFile:
        raise UnusableFileError("is not a whole zip file") from None
    except Exception as error:  # Each format's library has errors of its own for a damaged file.
        reason = shortened(str(error).strip().partition("\n")[0])
        raise UnusableFileError(f"is damaged, or not in the expected format ({reason})") from error


def require_no_shorter(new: pd.DataFrame, held: pd.DataFrame) -> None:
    """A new edition may revise the one held, but not end sooner or drop much of it."""
    if "country" in new:
        ends, held_ends = (table.groupby("country")["year"].max().min() for table in (new, held))
        if ends < held_ends:
            raise UnusableFileError(f"is too short: it ends in {ends}, the one held in {held_ends}")
    elif "year" in new:  # A fallback address may have the recent flows alone.
        middle = held["year"].quantile(0.5, interpolation="lower")
        early, held_early = ((table["year"] <= middle).sum() for table in (new, held))
        if early < 0.8 * held_early:
            raise UnusableFileError(
                f"is too short: it has {early} rows up to {middle}, the one held {held_early}"
            )
    if len(new) < 0.8 * len(held):
        raise UnusableFileError(f"is too short: it has {len(new)} rows, the one held {len(held)}")
