"""The fits of a study's specifications, and all that decides each: no other edit reruns it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from spillbreak.estimator.methods import METHODS, settings_for
from spillbreak.files import sha256_of
from spillbreak.study.model import Study
from spillbreak.study.own_files import safe_name
from spillbreak.study.sections.stated_model import StatedModel
from spillbreak.study.specifications import folder_of, specifications_of
from spillbreak.text import label, listing


@dataclass(frozen=True)
class SpecificationFit:
    """One method's fit of one specification, which is a column of their table."""

    name: str
    study: Study
    """The specification, as a study."""
    method: str

    @property
    def place(self) -> str:
        """Its folder among the study's results."""
        return f"specifications/{folder_of(self.name)}/{self.method}"

    @property
    def files(self) -> dict[str, tuple[Path, ...]]:
        """The user's files that it reads, by their key under `panel`."""
        if not (panel := self.study.panel):
            return {}
        used = [key for key in ("link_prior", "channels") if key not in METHODS[self.method].lacks]
        pairs = {key: (path,) for key in used if (path := getattr(panel, key))}
        return {"file": panel.files, **pairs}

    @cached_property
    def recipe(self) -> dict[str, dict[str, Any]]:
        """Its options by section. Files are known by name and content, wherever they are."""
        study = self.study
        return {
            "files": {
                key: [(path.name, sha256_of(path)) for path in paths]
                for key, paths in self.files.items()
            },
            "panel": study.panel.options if study.panel else {},
            "settings": (study.methods.get(self.method) or settings_for(self.method)).model_dump(),
            "model": study.models(self.method)["main"],
        }

    def differences(self, base: Study) -> str:
        """The options in which it differs from the study, such as "lags: 1; trim: 0.1"."""
        own = SpecificationFit("", _as_fitted(base, self.method), self.method).recipe
        found = {} if self.method in base.methods else {"method": self.method}
        for section, options in self.recipe.items():
            for key in own[section] | options:
                if (value := options.get(key)) != own[section].get(key):
                    if section == "files":
                        value = [safe_name(name) for name, _ in value or ()]
                    found[key] = _in_words(value)
        return "; ".join(f"{key}: {value}" for key, value in found.items())

    @property
    def notes(self) -> list[str]:
        """A sentence for each thing that the specification asks and a method does not do."""
        picked = (
            f"The method {self.method} is not in `model.imposed_on`, so it has the model that its "
            "own criterion picks."
        )
        is_own = self.study.models(self.method)["main"] == self.study.model.options
        return [*self.study.method_notes, *[picked] * (not is_own)]


def specification_fits(study: Study) -> list[SpecificationFit]:
    by_method = {method: specifications_of(_as_fitted(study, method)) for method in METHODS}
    return [
        SpecificationFit(name, each[name], method)
        for name in study.specifications
        for method, each in by_method.items()
        if method in each[name].methods
    ]


def _as_fitted(study: Study, method: str) -> Study:
    """The study with the model of this method's results, which is what a specification varies."""
    picked = {"model": StatedModel()}
    return study if method in study.model.imposed_on else study.model_copy(update=picked)


def _in_words(value: Any) -> str:
    if isinstance(value, dict):
        value = [f"{label(key)} = {_in_words(each)}" for key, each in value.items()]
    if isinstance(value, list | tuple):
        return listing(value) or "none"
    return (
        "none" if value is None else str(value).lower() if isinstance(value, bool) else label(value)
    )
