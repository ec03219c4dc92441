"""A study's models, as the pipeline takes them.

Each is saved as `fit` would save it. Those that the report discusses are also compared with every
other number of breaks and of groups, which changes none of their estimates.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from spillbreak.errors import InputError
from spillbreak.estimator.core.model import MAX_BREAKS, Model
from spillbreak.panel.panel import Panel

DISCUSSED = ("main", "stated")
PLOTTED = ("spillover", "both")
"""The models whose objective is drawn over all dates."""


@dataclass(frozen=True)
class StudyModels:
    saved: Mapping[str, Model]
    reported: Mapping[str, Model]

    @classmethod
    def of(cls, options: Mapping[str, Mapping[str, Any]], panel: Panel) -> Self:
        """From what `Study.models` gives."""
        if (groups := options["stated"]["groups"]) != "auto" and groups > panel.n_units:
            raise InputError(
                f"`model.groups` is {groups}, but there are {panel.n_units} units. Lower it."
            )
        saved = {name: Model(**each) for name, each in options.items()}
        widened = {
            name: replace(
                saved[name], compare_breaks=MAX_BREAKS, compare_groups=bool(panel.z_names)
            )
            for name in DISCUSSED
        }
        return cls(saved, saved | widened)

    @property
    def all(self) -> list[Model]:
        return [*self.saved.values(), *self.reported.values()]
