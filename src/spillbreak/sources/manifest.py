"""The sources that studies can name, as listed in config/sources.yaml."""

from functools import cache
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from spillbreak import bundle
from spillbreak.documents import read_yaml

Reader = Literal[
    "pwt",
    "pwt_labor",
    "oecd_rd",
    "gap_filler",
    "geodist",
    "countryinfo",
    "tradhist",
    "gravity",
    "unctad_fdi",
    "oecd_fdi",
    "gvar",
    "house_prices",
    "state_borders",
    "fx_rates",
    "light_tunnel",
]
FILE_NAME = r'^\w[^\x00-\x1f/\\:*?"<>|]*$'
"""A name with no folder in it, and no sign that Windows forbids."""
FileName = Annotated[str, StringConstraints(pattern=FILE_NAME)]
Pattern = Annotated[str, StringConstraints(pattern=FILE_NAME.replace(":*", ":"))]
Address = Annotated[str, StringConstraints(pattern=r"^https?://\S+$")]


class Terms(BaseModel):
    """Where data are to be had, and on what terms."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    addresses: tuple[Address, ...] = ()
    """Tried in order. {countries} stands for the study's countries, joined by +."""
    credit: str = ""
    licence: str = "not stated"
    redistribute: bool = False
    """Whether a public archive may hold a copy."""
    note: str = ""
    """What a reader of the results should know about it."""


class Source(Terms):
    """One file, and how it is read."""

    title: str
    edition: str = ""
    """The publisher's date of this edition, such as "March 2023". Not the day it was copied."""
    reader: Reader
    file: FileName
    """Its name in data/raw and in a mirror."""
    other_names: tuple[Pattern, ...] = ()
    """Names that it may have when it is put in by hand, with * for any text."""
    package: str | None = None
    """The installed Python package that ships the data, if any."""
    sha256: str | None = Field(default=None, pattern=r"^[0-9a-f]{64}$")
    """Pins the source: other bytes are refused. Without it, any file that reads well is taken."""
    optional: bool = False
    """Whether the study goes on without it."""

    def addresses_for(self, countries: list[str]) -> list[str]:
        return [address.replace("{countries}", "+".join(countries)) for address in self.addresses]


@cache
def bundled_sources() -> dict[str, Source]:
    listed = read_yaml(bundle.ROOT / "config" / "sources.yaml")
    return {name: Source.model_validate(entry) for name, entry in listed.items()}
