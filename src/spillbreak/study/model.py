"""The study file's contents. docs/study-file.md is its reference."""

from typing import Any, Literal, Self, cast

from pydantic import Field, ValidationInfo, field_validator, model_validator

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
from spillbreak.reading.options import PanelOptions
from spillbreak.report.labels import Labels
from spillbreak.study.sections.base import StudySection
from spillbreak.study.sections.country_data import CountryData
from spillbreak.study.sections.own_panel import DISPENSABLE, OwnPanel
from spillbreak.study.sections.stated_model import StatedModel
from spillbreak.text import listing

FORMAT_VERSION = 1

_ONE_SPILLOVER_BREAK = {"breaks": 1, "break_in": "spillover", "groups": 1}
_NO_CLAIMS = ". To go without the scorecard, add `claims: null`"
_NEED_Z = ("private", "both")


def _able_methods(panel: OwnPanel | None) -> dict[str, MethodSettings]:
    able = [name for name in DEFAULT_METHODS if not (panel and panel.beyond(name))]
    return {name: settings_for(name) for name in able}


class Study(StudySection):
    """A whole study file, once `extends` has been applied, and what follows from it."""

    format_version: int = Field(default=FORMAT_VERSION, ge=1, le=FORMAT_VERSION)
    name: str = Field(pattern=r"^\w[\w .+-]*$")
    title: str
    notice: str | None = None
    """A text that is shown at the top of the report."""
    claims: Literal["paper"] | None = None
    """The published claims that the scorecard checks."""
    departures: tuple[str, ...] = ()
    labels: Labels = Labels()
    data: CountryData | None = None
    panel: OwnPanel | None = None
    methods: dict[MethodName, MethodSettings] = Field(
        default=cast(Any, None), validate_default=True, min_length=1
    )
    """The methods to run. By default those of `DEFAULT_METHODS` that can follow the `panel`."""
    model: StatedModel = StatedModel()
    robustness: Robustness = Robustness()
    specifications: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """Named variations, as the file writes them. `specifications_of` validates and applies them."""

    @field_validator("specifications", mode="before")
    @classmethod
    def _without_blanks(cls, given: Any) -> Any:
        """A name or a section with nothing after it changes nothing."""
        if not isinstance(given, dict):
            return {} if given is None else given
        return {
            name: {key: value for key, value in (each or {}).items() if value is not None}
            if isinstance(each, dict | None)
            else each
            for name, each in given.items()
        }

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
        """The settings of each fit that the study makes.

        There is one for each method. The scorecard adds `published` with `demean_first` reversed.
        """
        fits: dict[str, Settings] = dict(self.methods.items())
        if self.claims:
            flipped = {"demean_first": not fits[PAPERS_METHOD].demean_first}
            fits["published_alternative"] = fits[PAPERS_METHOD].model_copy(update=flipped)
        return fits

    @property
    def analysis(self) -> dict[str, Any]:
        """The settings that, with the data, decide the estimates.

        Keys of `panel` and `model` are left out while at their defaults, so that a new option
        does not make an old study seem changed.
        """
        idle = {"data": {"sources", "channels"}}
        found = self.model_dump(include={"data", "methods"}, exclude=idle)
        found["model"] = self.model.model_dump(exclude_defaults=True)
        if self.panel:
            options = set(PanelOptions.model_fields)
            found["panel"] = self.panel.model_dump(include=options, exclude_defaults=True)
        return found

    def uses_link_prior(self, method: str) -> bool:
        given = any(each.link_prior for each in (self.data, self.panel) if each)
        return given and "link_prior" not in METHODS[method].lacks

    def uses_channels(self, method: str) -> bool:
        """Whether the method's own fits have channels. Those of countries have fits apart."""
        return bool(self.panel and self.panel.channels) and "channels" not in METHODS[method].lacks

    @property
    def method_notes(self) -> list[str]:
        """A sentence for each thing that a user's `panel` asks and a method cannot do."""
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
            for key, instead in DISPENSABLE.items()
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
