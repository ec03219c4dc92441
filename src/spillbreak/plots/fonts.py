"""Finding fonts for names in scripts that matplotlib's own font lacks."""

from collections.abc import Iterable
from functools import cache

from matplotlib import font_manager, rcParams


def families_for(labels: Iterable[str]) -> list[str]:
    """The usual font families, then installed ones that have the characters which they lack."""
    families = list(rcParams["font.family"])
    usual = font_manager.findfont(font_manager.FontProperties(family=families))
    lacking = {ord(sign) for text in labels for sign in text if not sign.isascii()}
    lacking -= _characters(usual) if lacking else set()
    for font in sorted(font_manager.fontManager.ttflist, key=lambda f: (f.name, f.fname)):
        if not lacking:
            break
        # "Last Resort" has a box for every character.
        if not font.name.startswith("Last") and (found := lacking & _characters(font.fname)):
            families.append(font.name)
            lacking -= found
    return families


@cache
def _characters(path: str) -> frozenset[int]:
    """The code points that a font file has. There are none if it cannot be read."""
    try:
        return frozenset(font_manager.get_font(path).get_charmap())
    except (OSError, RuntimeError):  # removed since matplotlib listed it, or not scalable
        return frozenset()
