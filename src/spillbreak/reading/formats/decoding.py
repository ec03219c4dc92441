"""From bytes to text. Users' tables, publishers' files and study files all come through here."""

import codecs
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from spillbreak.errors import InputError
from spillbreak.text import option

_BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}
_WESTERN = ["cp1252", "latin_1"]
"""The first is used. The second stands for it where a stray byte has no meaning in the first."""
_CODE_PAGES = [*_WESTERN, *(f"cp{n}" for n in (1250, 1251, 1253, 1254, 1257, 932, 936, 949, 950))]
# Other code pages, read as the Western one, give runs of accents or signs inside words.
_GARBLED = re.compile(
    r"[^\x00-\x7f]{3}|[^\W\d][¡-©«-¬®-±¶¸»¿×÷ƒ†‡ˆ‰‹›˜³¹¼½¾]+[^\W\d]|[\ufffd£¥][a-z]|\ufffd"
)
_EXAMPLES = "cp1252 (Western), cp1250 (Central European), cp1251 (Cyrillic) or cp932 (Japanese)"


def decode(
    raw: bytes, encoding: str | None = None, wanted: Sequence[str] = ()
) -> tuple[str, str | None]:
    """The text, and the code page if it had to be guessed. `wanted` are names expected in it.

    Nothing is guessed if `encoding` is given. Only a byte-order mark goes before it, since one
    `encoding` serves all the files of a fit. Unicode is settled here and not by the guess, because
    charset-normalizer takes some valid UTF-8 for Korean, even after a mark.

    >>> decode("Zürich".encode()), decode("Zürich".encode("cp1252"))
    (('Zürich', None), ('Zürich', 'cp1252'))
    """
    marked = next((name for name, mark in _BYTE_ORDER_MARKS.items() if raw.startswith(mark)), None)
    if known := marked or encoding or _unmarked_utf16(raw):
        try:
            return raw.decode(known), None
        except LookupError:
            raise unknown_encoding(known) from None
        except UnicodeError as error:
            line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
            place = f"Line {line}" if b"\n" in raw else "Its text"
            cure = "" if marked else f", or give its encoding with {option('encoding')}"
            raise InputError(f"{place} is not valid {known}. Save it as UTF-8{cure}.") from None
    with suppress(UnicodeDecodeError):
        return raw.decode("utf-8"), None
    page = _guess(raw, wanted, _likely(raw))
    return raw.decode(page, errors="replace"), page


def unknown_encoding(name: str) -> InputError:
    return InputError(f"There is no encoding {name!r}. Try utf-8, {_EXAMPLES}.")


def wrong_encoding(name: str | None) -> InputError:
    return InputError(
        f"Its text cannot be read as {name or 'UTF-8, or as the encoding that it states'}. Give "
        f"its code page with {option('encoding')}, such as {_EXAMPLES}."
    )


def decode_each(
    strings: Iterable[bytes], encoding: str | None, wanted: Sequence[str]
) -> tuple[dict[bytes, str], str | None]:
    """The text of each string of an R or Stata file, and the code page if it had to be guessed.

    A file that is all UTF-8 is read as that, so that it can be joined to one that needs `encoding`.
    One may also mix UTF-8 with a code page. That is taken for Latin-1, as R and Stata do, unless
    the `wanted` names or bytes that Latin-1 lacks point to another.
    """
    texts, others = {}, []
    for raw in strings:
        try:
            texts[raw] = raw.decode("utf-8")
        except UnicodeDecodeError:
            others.append(raw)
    if not others:
        return texts, None
    if encoding:
        return {raw: decode(raw, encoding)[0] for raw in [*texts, *others]}, None
    sample = b"\n".join(sorted(others))
    likely = _likely(sample) if re.search(rb"[\x80-\x9f]", sample) else ["latin_1"]
    page = _guess(sample, wanted, likely)
    return texts | {raw: raw.decode(page, errors="replace") for raw in others}, page


def check_code_page(page: str | None, names: Iterable[str]) -> tuple[str, ...]:
    """Refuse names that a guessed code page has garbled, and caution about any it has shaped."""
    affected = sorted({name for name in names if not name.isascii()}) if page else []
    cure = f"save the file as UTF-8, or give its code page with {option('encoding')}"
    for name in affected:
        if "\ufffd" in name or (page == _WESTERN[0] and _GARBLED.search(name)):
            raise InputError(
                f"The file is not UTF-8, and its encoding is unclear: as {page} a name reads "
                f"{name!r}. Either {cure}, such as {_EXAMPLES}."
            )
    if not affected:
        return ()
    return (
        f"The file was read as {page}, giving names such as {affected[0]!r}. If wrong, {cure}.",
    )


def _likely(raw: bytes) -> list[str]:
    """charset-normalizer's code pages, if it rules out the Western one and the text looks foreign.

    A table has few words to judge by, and the library's first choice misreads a third of Western
    ones.
    """
    from charset_normalizer import from_bytes

    matches = from_bytes(raw, cp_isolation=_CODE_PAGES, preemptive_behaviour=False)
    likely = [page for match in matches for page in match.could_be_from_charset]
    return likely if set(likely).isdisjoint(_WESTERN) and _looks_foreign(raw) else []


def _guess(raw: bytes, wanted: Sequence[str], likely: list[str]) -> str:
    """The code page that shows most of the wanted names. Ties go to a likely one, then Western."""
    from spillbreak.reading.columns import name_key  # A study file should not wait for pandas.

    telling = [name_key(name) for name in wanted if not name.isascii()]

    def found(page: str) -> int:
        return sum(name in name_key(raw[:100_000].decode(page, "replace")) for name in telling)

    return max([*likely, *_CODE_PAGES], key=found)


def _looks_foreign(raw: bytes) -> bool:
    """Whether it is garbled as Western text, and is not just UTF-8 with a few stray bytes."""
    as_utf8 = raw.decode("utf-8", errors="replace")
    not_ascii = len(as_utf8) - len(as_utf8.encode("ascii", errors="ignore"))
    is_utf8 = 2 * as_utf8.count("\ufffd") < not_ascii
    return not is_utf8 and bool(_GARBLED.search(raw.decode(_WESTERN[0], errors="ignore")))


def _unmarked_utf16(raw: bytes) -> str | None:
    """UTF-16 with no mark, as the IMF writes it, has a zero in most odd bytes or most even ones."""
    even, odd = raw[0:4000:2], raw[1:4000:2]
    if abs(excess := odd.count(0) - even.count(0)) > 0.4 * len(even):
        return "utf-16-le" if excess > 0 else "utf-16-be"
    return None
