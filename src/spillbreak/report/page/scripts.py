"""A page's scripts, and the policy that lets only them run."""

import base64
import hashlib
import zlib
from dataclasses import dataclass
from functools import cache
from importlib import resources


@dataclass(frozen=True)
class Scripts:
    """The JavaScript that a page carries."""

    own: str
    """The text of our own scripts."""
    allowed: str
    """The scripts' hashes, as the `script-src` of a content security policy."""
    library: str = ""
    """plotly.js, deflated and in base64, which is under half of its size."""
    notice: str = ""
    """The library's version and licence."""


@cache
def scripts(has_explorer: bool) -> Scripts:
    """A page's scripts. plotly.js is among them only if the page has a network explorer."""
    templates = resources.files("spillbreak.report.page") / "templates"
    names = ["explorer.js"] * has_explorer + ["page.js"]
    own = "\n".join((templates / name).read_text("utf-8") for name in names)
    if not has_explorer:
        return Scripts(own, _allowed(own))

    from plotly.offline import get_plotlyjs

    library = get_plotlyjs()
    packed = base64.b64encode(zlib.compress(library.encode())).decode()
    return Scripts(
        own, _allowed(own, library), packed, library[: library.index("*/")].strip("/*\n")
    )


def _allowed(*texts: str) -> str:
    digests = (hashlib.sha256(each.encode()).digest() for each in texts)
    return " ".join(f"'sha256-{base64.b64encode(each).decode()}'" for each in digests)
