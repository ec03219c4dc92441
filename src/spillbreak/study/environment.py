"""The Python and the installed packages that make a result."""

import hashlib
import platform
from functools import cache
from importlib import metadata

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version


@cache
def installed_pins() -> dict[str, str]:
    """A line of requirements for each installed package that spillbreak needs, directly or not.

    A package that is needed only on some platforms keeps the marker that says on which.
    """
    markers: dict[str, set[str]] = {}
    versions = {}
    waiting, seen = [("spillbreak", "")], set()
    while waiting:
        if (wanted := waiting.pop()) in seen:
            continue
        seen.add(wanted)
        package, extra = wanted
        try:
            found = metadata.metadata(package)
        except metadata.PackageNotFoundError:
            continue
        versions[package] = Version(found["Version"]).public
        for needed in map(Requirement, found.get_all("Requires-Dist") or ()):
            if needed.marker is None or needed.marker.evaluate({"extra": extra}):
                name, marker = canonicalize_name(needed.name), str(needed.marker or "")
                markers.setdefault(name, set()).add("" if "extra" in marker else marker)
                waiting += [(name, each) for each in ("", *needed.extras)]
    return {
        name: f"{name}=={versions[name]}" + ("" if "" in on else f" ; {' or '.join(sorted(on))}")
        for name, on in sorted(markers.items())
        if name in versions
    }


@cache
def environment_digest() -> str:
    """A checksum of Python's version and of `installed_pins`, which the ledger keeps for a job."""
    described = [platform.python_version(), *installed_pins().values()]
    return hashlib.sha256("\n".join(described).encode()).hexdigest()
