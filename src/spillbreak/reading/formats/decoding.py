"""From the bytes of a text file to its text."""

import codecs
import re
from collections.abc import Iterable, Sequence

from spillbreak.errors import InputError
from spillbreak.reading.columns import name_key
from spillbreak.text import option

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_WESTERN = "cp1252"
_CODE_PAGES = [_WESTERN, *(f"cp{n}" for n in (1250, 1251, 1253, 1254, 1257, 932, 936, 949, 950))]
# Other code pages, read as the Western one, give runs of accents or signs inside words.
_GARBLED = re.compile(
    r"[^\x00-\x7f]{3}|[^\W\d][¡-©«-¬®-±¶¸»¿×÷ƒ†‡ˆ‰‹›˜³¹¼½¾]+[^\W\d]|[\ufffd£¥][a-z]|\ufffd"
)
_EXAMPLES = "cp1252 (Western), cp1250 (Central European), cp1251 (Cyrillic) or cp932 (Japanese)"


def decode(raw: bytes, encoding: str | None, wanted: Sequence[str]) -> tuple[str, str | None]:
    """The text, and the code page if it had to be assumed. `wanted` are names expected in it."""
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if known := marked or encoding or _unmarked_utf16(raw):
        try:
            return raw.decode(known), None
        except LookupError:
            raise InputError(f"There is no encoding {known!r}. Try utf-8, {_EXAMPLES}.") from None
        except UnicodeError as error:
            line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
            cure = "" if marked else f", or give its encoding with {option('encoding')}"
            raise InputError(f"Line {line} is not valid {known}. Save it as UTF-8{cure}.") from None
    try:
        return raw.decode("utf-8"), None
    except UnicodeDecodeError:
        pass
    # The names that the user typed can tell the code page.
    telling = [name_key(name) for name in wanted if not name.isascii()]
    for page in _CODE_PAGES if telling else []:
        start = name_key(raw[:100_000].decode(page, errors="replace"))
        if all(name in start for name in telling):
            return raw.decode(page, errors="replace"), page
    return raw.decode(_WESTERN, errors="replace"), _WESTERN


def check_code_page(page: str | None, names: Iterable[str]) -> tuple[str, ...]:
    """Refuse names that an assumed code page has garbled, and caution about any it has shaped."""
    affected = sorted({name for name in names if not name.isascii()}) if page else []
    cure = f"save the file as UTF-8, or give its code page with {option('encoding')}"
    for name in affected:
        if "\ufffd" in name or (page == _WESTERN and _GARBLED.search(name)):
            raise InputError(
                f"The file is not UTF-8, and its encoding is unclear: as {page} a name reads "
                f"{name!r}. Either {cure}, such as {_EXAMPLES}."
            )
    if not affected:
        return ()
    return (
        f"The file was read as {page}, giving names such as {affected[0]!r}. If wrong, {cure}.",
    )


def _unmarked_utf16(raw: bytes) -> str | None:
    """Mostly plain text in UTF-16 has a zero in every other byte."""
    even, odd = raw[0:4000:2], raw[1:4000:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 20:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 20:
        return "utf-16-be"
    return None
