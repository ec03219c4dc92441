"""Find who affects whom in panel data, and when that network changed. Start with `fit`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from spillbreak.errors import InputError, SpillbreakWarning

if TYPE_CHECKING:
    from spillbreak.api import fit, read
    from spillbreak.result.result import Result

__all__ = ["InputError", "Result", "SpillbreakWarning", "fit", "read"]

# pandas and numba take seconds to load, so they wait until they are needed.
_HOMES = {"fit": "spillbreak.api", "read": "spillbreak.api", "Result": "spillbreak.result.result"}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("spillbreak")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'spillbreak' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
