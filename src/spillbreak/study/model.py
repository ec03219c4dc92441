"""The study file's contents. docs/study-file.md is its reference."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self, cast

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationInfo,
    field_validator,
    model_validator,
)

from spillbreak.checks.plan import Robustness
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.methods import (
    DEFAULT_METHODS,
    METHODS,
    PAPERS_METHOD,
    MethodName,
    MethodSettings,
    settings_for,
)
from spillbreak.reading.options import LabelList, PanelOptions
from spillbreak.sources.construction import Construction
from spillbreak.sources.manifest import Source, Terms
from spillbreak.sources.sample import CountrySample
from spillbreak.text import counted, listing, suggestion

FORMAT_VERSION = 1

PairCovariate = Literal["distance", "border", "language", "trade"]
Country = Annotated[str, StringConstraints(pattern=r"^[A-Z]{3}$")]
ColumnName = Annotated[str, StringConstraints(pattern=r"[^\d\s.+-]")]

_ONE_SPILLOVER_BREAK = {"breaks": 1, "break_in": "spillover", "groups": 1}
_NO_CLAIMS = ". To go without the scorecard, add `claims: null`"
_NEED_Z = ("private", "both")
_LATER_KEYS = {
    "data": {"link_prior"},
    "panel": {"lags", "own_lags", "unbalanced", "sources", "receivers"}
    | {"where", "units", "exclude", "start", "end", "missing"},
    "model": {"break_dates"},
}
"""Those that the first release lacked. At their defaults, they leave an analysis as it was."""

_DISPENSABLE = {"link_prior": "treats all pairs alike", "channels": "fits the links alone"}
"""The keys that a method may go without, and what it then does."""

ROLE_OF_COVARIATE = {
    **dict.fromkeys(("distance", "border", "language"), "geography"),
    "trade": "trade",
}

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


class StudySection(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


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
    """By default the last year that every country has."""
    min_last_year: int | None = None
    """With no `last_year`, files that end before this year are refused."""
    x: Literal["rd", "investment"] = "rd"
    sources: Sources
    construction: Construction = Construction()
    link_prior: tuple[PairCovariate, ...] = ()
    """The pair covariates that may make a link likelier. Those with no data are left out."""
    channels: tuple[PairCovariate, ...] = ()
    """Those that are tried as routes of spillovers, in fits beside the study's own."""

    @field_validator("link_prior", "channels", mode="before")
    @classmethod
    def _one_or_none(cls, names: Any) -> Any:
        return () if names is None else (names,) if isinstance(names, str) else names

    @field_validator("sources")
    @classmethod
    def _other_edition_needs_rd(cls, sources: Sources, info: ValidationInfo) -> Sources:
        """A study of investment may inherit one, and has no use for it."""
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


class OwnPanel(PanelOptions, Terms):
    """A user's table, and how to read it."""

    file: Path | Annotated[tuple[Path, ...], Field(min_length=1)]
    """One table, or several to be joined."""
    pairs: Path | None = None
    """A table of pair covariates."""
    link_prior: Path | None = None
    """A table of what is known of the links beforehand."""
    channels: Path | None = None
    """A table of the weights of known routes of spillovers."""

    @property
    def files(self) -> tuple[Path, ...]:
        return self.file if isinstance(self.file, tuple) else (self.file,)

    @property
    def options(self) -> dict[str, Any]:
        return self.model_dump(include=set(PanelOptions.model_fields))

    def beyond(self, method: str) -> list[str]:
        """The keys in use that keep a method from running."""
        lacking = sorted(METHODS[method].lacks - _DISPENSABLE.keys())
        return [key for key in lacking if getattr(self, key)]


class StatedModel(StudySection):
    """The model that the study states, whatever the criterion picks."""

    breaks: Literal["auto"] | Annotated[int, Field(ge=0)] = "auto"
    break_in: Literal["auto", "spillover", "private", "both"] = "auto"
    break_dates: LabelList = ()
    """As the study file writes them. `StudyModels` finds them among the panel's periods."""
    groups: Annotated[int, Field(ge=1)] | ColumnName | dict[str, Any] = 1
    """A number or "auto", or else the groups themselves: their column, or each unit's."""
    imposed_on: tuple[MethodName, ...] = tuple(METHODS)
    """The methods whose results hold this model. The others' hold the criterion's pick."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.break_dates and self.breaks not in ("auto", len(self.break_dates)):
            raise ValueError(
                f"`breaks` is {self.breaks}, but `break_dates` has "
                f"{counted(len(self.break_dates), 'date')}. "
                "Set `breaks: auto`, or `break_dates: []`"
            )
        return self

    def check_groups_of(self, countries: tuple[str, ...]) -> None:
        if isinstance(self.groups, int) and self.groups > len(countries):
            raise ValueError("`model.groups` is more than the number of countries")
        if isinstance(given := self.given_groups, str):
            raise ValueError(
                f"`model.groups` cannot be {given!r}, since a study of countries has no column of "
                f"groups.{suggestion(given, ['auto'])} Give 'auto', a number, or a line such as "
                f"`{countries[0]}: north` for each country"
            )
        if given is not None:
            from spillbreak.reading.variables.groups import membership_of  # This loads pandas.

            membership_of(given, countries)

    @property
    def given_groups(self) -> str | dict[str, Any] | None:
        return None if isinstance(self.groups, int) or self.groups == "auto" else self.groups

    @property
    def options(self) -> dict[str, Any]:
        return self.model_dump(exclude={"imposed_on", *["break_dates"] * (not self.break_dates)})


class Labels(StudySection):
    """How the report names the variables."""

    y: str | None = None
    x: str | None = None
    z: str | None = None


def _able_methods(panel: OwnPanel | None) -> dict[str, MethodSettings]:
    able = [name for name in DEFAULT_METHODS if not (panel and panel.beyond(name))]
    return {name: settings_for(name) for name in able}


class Study(StudySection):
    format_version: int = Field(default=FORMAT_VERSION, ge=1, le=FORMAT_VERSION)
    name: str = Field(pattern=r"^\w[\w .+-]*$")
    title: str
    notice: str | None = None
    """Shown at the top of the report."""
    claims: Literal["paper"] | None = None
    """The published claims that the scorecard checks."""
    departures: tuple[str, ...] = ()
    labels: Labels = Labels()
    data: CountryData | None = None
    panel: OwnPanel | None = None
    methods: dict[MethodName, MethodSettings] = Field(
        default=cast(Any, None), validate_default=True, min_length=1
    )
    """By default those of `DEFAULT_METHODS` that can follow the `panel`."""
    model: StatedModel = StatedModel()
    robustness: Robustness = Robustness()

    @field_validator("methods", mode="before")
    @classmethod
    def _over_presets(cls, methods: Any, info: ValidationInfo) -> Any:
        if methods is None:
            return _able_methods(info.data.get("panel"))
        if not isinstance(methods, dict):
            return methods
        return {
            name: {**settings_for(name).model_dump(), **given, "method": name}
            if isinstance(given, dict)
            else given
            for name, given in methods.items()
        }

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.data is None) == (self.panel is None):
            raise ValueError(
                "a study needs either `panel` (your own table) or `data` (countries), "
                "and not both. `extends: paper` brings the paper's `data`"
            )
        for name in self.methods:
            if keys := self.panel and self.panel.beyond(name):
                raise ValueError(
                    f"the method `{name}` cannot follow `panel.{keys[0]}`. Set `methods: "
                    f"[{', '.join(_able_methods(self.panel))}]`, or do without that key"
                )
        if self.claims and self.data is None:
            raise ValueError("the paper's claims need `data`, not a `panel` of your own")
        if self.claims and PAPERS_METHOD not in self.methods:
            raise ValueError(
                f"the paper's claims are checked with the method `published`{_NO_CLAIMS}"
            )
        if self.claims and self.models(PAPERS_METHOD)["main"] != _ONE_SPILLOVER_BREAK:
            raise ValueError(
                "the paper's claims are about one break in the spillovers, at a date that is "
                f"searched for, and one group, imposed on `published`{_NO_CLAIMS}"
            )
        if not self.has_z and (self.model.groups != 1 or self.model.break_in in _NEED_Z):
            raise ValueError("groups, and a break in the private effect, need a `panel.z`")
        if self.data:
            self.model.check_groups_of(self.data.countries)
        return self

    @property
    def fits(self) -> dict[str, Settings]:
        """The methods, and for the scorecard `published` with `demean_first` the other way."""
        fits: dict[str, Settings] = dict(self.methods.items())
        if self.claims:
            flipped = {"demean_first": not fits[PAPERS_METHOD].demean_first}
            fits["published_alternative"] = fits[PAPERS_METHOD].model_copy(update=flipped)
        return fits

    @property
    def analysis(self) -> dict[str, Any]:
        """The settings that, with the data, decide the estimates."""
        files = {"file", "pairs", "link_prior", "channels"}
        idle = {"data": {"sources", "channels"}, "panel": {*files, *Terms.model_fields}}
        for name, keys in _LATER_KEYS.items():
            if section := getattr(self, name):
                unused = keys - section.model_dump(exclude_defaults=True).keys()
                idle[name] = idle.get(name, set()) | unused
        found = self.model_dump(include={"data", "panel", "methods", "model"}, exclude=idle)
        if self.data and self.data.construction.part == Construction().part:  # A later key too.
            del found["data"]["construction"]["part"]
        return found

    def uses_link_prior(self, method: str) -> bool:
        given = any(each.link_prior for each in (self.data, self.panel) if each)
        return given and "link_prior" not in METHODS[method].lacks

    def uses_channels(self, method: str) -> bool:
        """In its own fits. The channels of countries have fits apart."""
        return bool(self.panel and self.panel.channels) and "channels" not in METHODS[method].lacks

    @property
    def method_notes(self) -> list[str]:
        """Where a method cannot do what the study of a user's panel asks."""
        if self.panel is None:
            return []
        notes = [
            f"The method {name} is not run, since it cannot follow {listing(keys)}."
            for name in DEFAULT_METHODS
            if (keys := self.panel.beyond(name))
        ]
        return notes + [
            f"The method {name} cannot follow {key}, and {instead}."
            for name in self.methods
            for key, instead in _DISPENSABLE.items()
            if getattr(self.panel, key) and key in METHODS[name].lacks
        ]

    @property
    def names(self) -> dict[str, str | None]:
        """What readers see for y, x, z, a unit and a period. None stands for the panel's own."""
        labels = self.labels.model_dump()
        if self.data is None:
            return labels
        x = {"rd": "R&D growth", "investment": "investment growth"}[self.data.x]
        usual = {"y": "TFP growth", "x": x, "z": "schooling growth"}
        named = {key: labels[key] or usual[key] for key in usual}
        return {**named, "unit": "country", "period": "year"}

    @property
    def has_z(self) -> bool:
        return self.panel is None or bool(self.panel.z or self.panel.own_lags)

    @property
    def has_groups(self) -> bool:
        """Whether its units could differ in a private effect."""
        return self.has_z and not (self.panel and len(self.panel.receivers or ()) == 1)

    @property
    def n_x(self) -> int:
        return len(self.panel.x) * len(self.panel.lags) if self.panel else 1

    def models(self, method: str) -> dict[str, dict[str, Any]]:
        """The options of each model that a method estimates.

        `main` is the one in the method's results folder, and `stated` is the study's own. Beside
        known dates, `spillover` and `both` still show where a search would put one break.
        """
        stated = self.model.options
        picked = {"breaks": "auto", "break_in": "auto", "groups": 1}
        models = {
            "main": stated if method in self.model.imposed_on else picked,
            "stated": stated,
            "spillover": _ONE_SPILLOVER_BREAK,
        }
        if self.has_z:
            models["both"] = {"breaks": 1, "break_in": "both", "groups": 1}
        if self.has_groups:
            models["two_groups"] = stated | {"groups": 2}
        return models
