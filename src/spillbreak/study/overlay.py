"""Laying one study's keys over another's, as `extends` and `specifications` do."""

from typing import Any

_REPLACED_WHOLE = [("data", "sources"), ("model",), ("specifications",)]
"""An overlay's entries under these keys replace the base's, and are not merged with them."""


def overlaid(base: dict[str, Any], content: dict[str, Any]) -> dict[str, Any]:
    """The study file `content`, with whatever it does not say taken from `base`."""
    found = merged(base, content)
    if "methods" in content:
        found["methods"] = _methods(content["methods"], base.get("methods"))
    if isinstance(model := content.get("model"), dict) and model.get("break_dates"):
        found["model"] = found["model"] | {"breaks": model.get("breaks", "auto")}
    elif isinstance(model, dict) and model.get("breaks") == 0:
        found["model"] = found["model"] | {"break_dates": []}
    return found


def merged(base: Any, over: Any, keys: tuple[str, ...] = ()) -> Any:
    """Two mappings key by key. Any other value replaces the base's."""
    if not (isinstance(base, dict) and isinstance(over, dict)) or keys[:-1] in _REPLACED_WHOLE:
        return over
    return base | {key: merged(base.get(key), over[key], (*keys, key)) for key in over}


def _methods(given: Any, inherited: Any) -> Any:
    """A list says which methods run. A mapping adds to the inherited ones, or changes them."""
    inherited = inherited if isinstance(inherited, dict) else {}
    if isinstance(given, str | list):
        names = [given] if isinstance(given, str) else map(str, given)
        return {name: inherited.get(name, {}) for name in names}
    if isinstance(given, dict):
        return merged(inherited, {name: value or {} for name, value in given.items()})
    return given
