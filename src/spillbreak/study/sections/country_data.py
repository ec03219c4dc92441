"""The section `data`: a panel of countries, and the sources that it is built from."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StringConstraints, ValidationInfo, field_validator, model_validator

from spillbreak.sources.construction import Construction
from spillbreak.sources.manifest import Source
from spillbreak.sources.sample import CountrySample
from spillbreak.study.sections.base import StudySection

PairCovariate = Literal["distance", "border", "language", "trade"]
Country = Annotated[str, StringConstraints(pattern=r"^[A-Z]{3}$")]

ROLE_OF_COVARIATE = {
    **dict.fromkeys(("distance", "border", "language"), "geography"),
    "trade": "trade",
}
"""The role of the source that holds each pair covariate."""

READERS_OF_ROLE = {
    "pwt": ("pwt",),
    "schooling": ("pwt_labor",),
    "rd": ("oecd_rd",),
    "rd_alternative": ("oecd_rd",),
    "gap_filler": ("gap_filler",),
    "geography": ("geodist", "countryinfo"),
    "trade": ("tradhist", "gravity"),
    "fdi": ("unctad_fdi", "oecd_fdi"),
}
"""The readers that a source may have in each role."""


class Sources(StudySection):
    """The source that plays each role."""

    pwt: Source
    schooling: Source | None = None
    rd: Source | None = None
    rd_alternative: Source | None = None
    """Another edition of R&D, which only the readings use."""
    gap_filler: Source | None = None
    geography: Source | None = None
    trade: Source | None = None
    fdi: Source | None = None

    def by_role(self) -> dict[str, Source]:
        return {role: source for role, source in self if source is not None}

    @model_validator(mode="after")
    def _readers_fit_roles(self) -> Self:
        for role, source in self.by_role().items():
            if source.reader not in READERS_OF_ROLE[role]:
                readers = " or ".join(READERS_OF_ROLE[role])
                raise ValueError(f"{role} needs a source read as {readers}, not {source.reader}")
            if source.optional and role in ("pwt", "rd"):
                raise ValueError(f"{role} cannot be optional")
        return self


class CountryData(StudySection):
    """A panel of countries, built from the publishers' files."""

    countries: tuple[Country, ...] = Field(min_length=2)
    first_year: int = Field(ge=1950, le=2100)
    last_year: int | None = Field(default=None, ge=1950, le=2100)
    """The last year of the panel. By default the last that every country has."""
    min_last_year: int | None = None
    """With no `last_year`, files that end before this year are refused."""
    x: Literal["rd", "investment"] = "rd"
    sources: Sources
    construction: Construction = Construction()
    link_prior: tuple[PairCovariate, ...] = ()
    """The pair covariates that may make a link likelier. Those with no data are left out."""
    channels: tuple[PairCovariate, ...] = ()
    """The pair covariates that are tried as routes of spillovers, in fits of their own."""

    @field_validator("link_prior", "channels", mode="before")
    @classmethod
    def _one_or_none(cls, names: Any) -> Any:
        return () if names is None else (names,) if isinstance(names, str) else names

    @field_validator("sources")
    @classmethod
    def _other_edition_needs_rd(cls, sources: Sources, info: ValidationInfo) -> Sources:
        """Drop `rd_alternative` from a study of investment, which may have inherited it."""
        unused = {} if info.data.get("x") == "rd" else {"rd_alternative": None}
        return sources.model_copy(update=unused)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if twice := sorted({c for c in self.countries if self.countries.count(c) > 1}):
            raise ValueError(f"countries lists {', '.join(twice)} more than once")
        if self.last_year is not None and self.last_year <= self.first_year:
            raise ValueError("last_year must come after first_year")
        if self.x == "rd" and self.sources.rd is None:
            raise ValueError("x is rd, so sources needs an entry rd")
        return self

    @property
    def sample(self) -> CountrySample:
        return CountrySample(
            list(self.countries), self.first_year, self.last_year, self.min_last_year
        )
