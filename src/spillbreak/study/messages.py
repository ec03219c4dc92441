"""One plain sentence from a failed validation of a study file."""

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

_BRANCH = re.compile(r"\[|^constrained-int$")


def explain(error: ValidationError, model: type[BaseModel], within: str = "") -> str:
    # A misspelt key also leaves the right one missing: name the misspelling.
    problem = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    # Pydantic names the branch of a union as if it were a key.
    keys = [key for key in problem["loc"] if isinstance(key, str) and not _BRANCH.search(key)]
    place = ".".join(filter(None, [within, *keys]))
    if problem["type"] == "extra_forbidden":
        known = _keys_at(model, keys[:-1]) + ([] if within or keys[:-1] else ["extends"])
        if nearest := get_close_matches(keys[-1].lower(), known, n=1):
            return f"there is no key `{place}`. Did you mean `{nearest[0]}`?"
        return f"there is no key `{place}`. The keys there are {', '.join(known)}."
    if problem["type"] == "missing":
        return f"the key `{place}` is missing. Add it."
    if problem["type"] == "value_error":
        reason = problem["msg"].removeprefix("Value error, ")
        return f"{f'under `{place}`, ' if place else ''}{reason}{'' if reason[-1] in '.?' else '.'}"
    return f"`{place}` cannot be {problem['input']!r}. {_expectation(problem)}."


def _expectation(problem: Any) -> str:
    kind = problem["type"]
    if "groups" in problem["loc"]:
        return "Give 'auto' or a number from 1 up, a column's name, or `unit: group` lines"
    if {"breaks", "factors"} & set(problem["loc"]) and kind not in ("method", "tuple_type"):
        return "Give 'auto' or a whole number from 0 up"
    if "seasons" in problem["loc"] and kind != "method":
        return "Give 'auto', or the number of periods in a year, where 1 means no seasons"
    if kind in ("model_type", "dict_type"):
        return "It should hold `key: value` lines"
    if kind == "tuple_type":
        return "It should be a list, such as [a, b]"
    if kind == "string_type":
        return "It should be text: put it in quotes"
    if kind == "too_short":
        return f"It needs at least {problem['ctx']['min_length']}"
    if kind == "string_pattern_mismatch" and "countries" in problem["loc"]:
        return "Use three-letter ISO codes in capitals, such as DEU"
    if kind == "string_pattern_mismatch" and problem["loc"][-1] in ("name", "file"):
        return "Use letters, digits, spaces and . + - _ only, with no folder"
    return problem["msg"].replace("Input", "It").replace("String", "It")


def _keys_at(model: type[BaseModel], keys: Sequence[str]) -> list[str]:
    for key in keys:
        if key in model.model_fields:
            model = next(_models_in(model.model_fields[key].annotation), model)
    return list(model.model_fields)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
