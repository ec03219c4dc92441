"""How an option is declared: as a field of one model, with the `Flag` that holds its help.

The names that `fit` and `read` accept, the commands' flags and a study's keys all follow from the
fields of these models:

- `reading/options.py`: how files are read, which sample is taken and how it becomes a panel;
- `estimator/core/model_options.py`: which model is fitted;
- `estimator/core/settings.py`: how a method fits it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from inspect import Parameter, signature
from typing import Any


@dataclass(frozen=True)
class Flag:
    """Gives a field a flag of the same name, as in `end: Annotated[Period, Flag(...)] = None`."""

    value: str | None
    """How the help writes the flag's value, or None for a switch. "UNIT..." takes several values,
    and "[NAME...]" also takes none, which means all."""
    help: str
    required: bool = False


def fields_of(model: type) -> Mapping[str, Parameter]:
    """The name, annotation and default of each field of a pydantic model or a dataclass."""
    return signature(model).parameters


def values_for(model: type, given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the given options that are fields of this model."""
    fields = fields_of(model)
    return {name: value for name, value in given.items() if name in fields}
