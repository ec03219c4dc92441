"""The scripts of a page that has a network explorer, and the policy that lets only them run."""

import base64
import hashlib
import zlib
from dataclasses import dataclass
from functools import cache
from importlib import resources


@dataclass(frozen=True)
class Scripts:
    own: str
    library: str
    """plotly.js, deflated and in base64, which is under half of its size."""
    notice: str
    """The library's version and licence."""
    allowed: str
    """The sources of a content security policy's `script-src`."""


@cache
def scripts() -> Scripts:
    from plotly.offline import get_plotlyjs

    own = (resources.files("spillbreak.report") / "templates/explorer.js").read_text("utf-8")
    library = get_plotlyjs()
    packed = base64.b64encode(zlib.compress(library.encode())).decode()
    digests = (hashlib.sha256(each.encode()).digest() for each in (own, library))
    allowed = " ".join(f"'sha256-{base64.b64encode(each).decode()}'" for each in digests)
    return Scripts(own, packed, library[: library.index("*/")].strip("/*\n"), allowed)
