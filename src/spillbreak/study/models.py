"""A study's models, as the pipeline takes them.

Each is saved as `fit` would save it. Those that the report discusses are also compared with every
other number of breaks and of groups, which changes none of their estimates. Groups that were given
are compared with no others.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from spillbreak.errors import InputError
from spillbreak.estimator.core.model import MAX_BREAKS, Model
from spillbreak.panel.panel import Panel
from spillbreak.reading.periods.break_dates import resolve_break_dates
from spillbreak.reading.variables.groups import given_groups, membership_of
from spillbreak.text import counted

DISCUSSED = ("main", "stated")
"""The models that the report discusses."""
PLOTTED = ("spillover", "both")
"""The models whose objective is drawn over all dates."""


@dataclass(frozen=True)
class StudyModels:
    """One method's models, by the names that `Study.models` gives them."""

    saved: Mapping[str, Model]
    """Each model as `fit` would estimate and save it."""
    reported: Mapping[str, Model]
    """The same models, with the wider comparisons for those that are discussed."""

    @classmethod
    def of(
        cls,
        options: Mapping[str, Mapping[str, Any]],
        panel: Panel,
        in_table: Sequence[str] = (),
        time_format: str | None = None,
    ) -> Self:
        """The models of `Study.models`, with their groups and dates found in the panel.

        `in_table` has the periods before any difference or lag. It and `time_format` help to find
        known dates.
        """
        receivers = int(panel.is_receiver.sum())
        if isinstance(groups := options["stated"]["groups"], int) and groups > receivers:
            raise InputError(
                f"`model.groups` is {groups}, but only {counted(receivers, 'unit')} can be "
                "grouped. Lower it."
            )
        if receivers == 1 and "two_groups" in options:
            only = panel.units[panel.is_receiver.argmax()]
            raise InputError(f"Only {only} has outcomes. Name it in `panel.receivers`.")

        def model(groups: Any, break_dates: Sequence[str] = (), **others: Any) -> Model:
            if given_groups(groups) is not None:  # A user's own table was read with them.
                groups = panel.groups or membership_of(groups, panel.receivers)
            dates = resolve_break_dates(break_dates, panel.periods, in_table, time_format)
            return Model(**others, groups=groups, break_dates=dates)

        saved = {name: model(**each) for name, each in options.items()}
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
