"""The registry of methods, and their settings."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any, Literal

from pydantic import ValidationError, ValidationInfo, field_validator
from pydantic_core import PydanticCustomError

from spillbreak.errors import InputError
from spillbreak.estimator import pooled, published
from spillbreak.estimator.core.method import Method
from spillbreak.estimator.core.settings import Selection, Settings
from spillbreak.text import option

METHODS: Mapping[str, Method] = {each.name: each for each in [published.METHOD, pooled.METHOD]}
"""Every method by its name, in the order in which a report shows them."""
DEFAULT_METHODS = (published.METHOD.name, pooled.METHOD.name)
"""The methods of a study that names none. Stored study files rely on this list."""
PAPERS_METHOD = published.METHOD.name
"""The method whose results the paper's tables and claims are compared with."""

if TYPE_CHECKING:
    from spillbreak.panel.panel import Panel

    MethodName = str
else:
    MethodName = Literal[*METHODS]


class MethodSettings(Settings):
    """Settings that a registered method can run."""

    method: MethodName

    @field_validator("selection")
    @classmethod
    def _is_supported(cls, selection: Selection, info: ValidationInfo) -> Selection:
        able = [name for name, method in METHODS.items() if "selection" not in method.ignores]
        if selection == "standardised" and info.data.get("method", able[0]) not in able:
            raise PydanticCustomError("method", f"It needs the method {_either(able)}")
        return selection

    @field_validator("factors", "seasons")
    @classmethod
    def _has_any(cls, count: int | str, info: ValidationInfo) -> int | str:
        able = [name for name, method in METHODS.items() if info.field_name not in method.ignores]
        none = (0,) if info.field_name == "factors" else (1, "auto")
        if count not in none and info.data.get("method", able[0]) not in able:
            raise PydanticCustomError("method", f"It needs the method {_either(able)}")
        return count


def method_of(settings: Settings) -> Method:
    return METHODS[settings.method]


def options_needed(panel: "Panel") -> list[str]:
    """The options that a method must follow to fit this panel, such as "unbalanced" for gaps."""
    needed = {
        "unbalanced": panel.has_gaps,
        "sources": not panel.is_source.all(),
        "receivers": not panel.is_receiver.all(),
        "own_lags": panel.own_lags > 0,
        "link_prior": panel.link_prior is not None,
        "channels": panel.channels is not None,
    }
    return [name for name, is_needed in needed.items() if is_needed]


def check_able(method: Method, options: Iterable[str]) -> None:
    """Raise an `InputError` if the method lacks one of these options."""
    for name in options:
        if name in method.lacks:
            able = [each.name for each in METHODS.values() if name not in each.lacks]
            raise InputError(
                f"The method {method.name!r} cannot follow {option(name)}. "
                f"Use the method {_either(able)}, or do without that option."
            )


def settings_for(method: str = pooled.METHOD.name, **overrides: Any) -> MethodSettings:
    """A method's preset, with any overrides.

    >>> settings_for("published", penalty=2).folds
    2
    """
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"There is no method {method!r}. Use {_either(sorted(METHODS))}.")
    try:
        return MethodSettings(**{"method": method, **METHODS[method].preset, **overrides})
    except ValidationError as error:
        # Keep each option's first problem. One that takes a number or "auto" reports two.
        first = {each["loc"][0]: each for each in reversed(error.errors())}
        raise InputError(" ".join(map(_explain, reversed(first.values())))) from None


def _either(names: list[str]) -> str:
    return " or ".join(map(repr, names))


def _explain(problem: Any) -> str:
    """One of pydantic's problems as a message, with a suggestion for a misspelt option."""
    name = str(problem["loc"][0])
    if problem["type"] != "extra_forbidden":
        auto = ", or 'auto'" * (len(problem["loc"]) > 1 and name in ("factors", "seasons"))
        return f"The option {name}={problem['input']!r} cannot be used. {problem['msg']}{auto}."
    known = list(Settings.model_fields)
    if nearest := get_close_matches(name, known, n=1):
        return f"There is no option {name!r}. Did you mean {nearest[0]!r}?"
    return f"There is no option {name!r}. The options are {', '.join(known)}."
