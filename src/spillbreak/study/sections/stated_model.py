"""The section `model`: the model that a study states."""

from typing import Annotated, Any, Self

from pydantic import Field, StringConstraints, model_validator

from spillbreak.estimator.core.model_options import ModelOptions
from spillbreak.estimator.methods import METHODS, MethodName
from spillbreak.reading.options import LabelList
from spillbreak.study.sections.base import StudySection
from spillbreak.text import counted, suggestion

ColumnName = Annotated[str, StringConstraints(pattern=r"[^\d\s.+-]")]


class StatedModel(StudySection, ModelOptions):  # type: ignore[misc]  # Both are frozen.
    """The model that the study states, whatever the criterion picks.

    Each field of `ModelOptions` is a key. The groups and the dates stay as the file writes them,
    until `StudyModels` finds them in the panel.
    """

    groups: Annotated[int, Field(ge=1)] | ColumnName | dict[str, Any] = 1  # type: ignore[assignment]
    """A number or "auto", or else the groups themselves: their column, or each unit's."""
    break_dates: LabelList = ()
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
