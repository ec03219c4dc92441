"""Text as LaTeX sets it: the signs that it needs spelt out, and the room that it takes."""

import re
import unicodedata

from spillbreak.text import latex

_WORD = re.compile(r"[^ ]{1,20} *")
"""What is never broken. A longer word, such as an address, may be broken without a hyphen."""
_BREAK = r"\hfil\penalty500\hfilneg{}"  # A line that ends here may fall short.
# Computer Modern's widths, in digits. Capitals and most signs are near the default in `width`.
_CLASSES = {" .,:;'![]-fijl": 0.7, "()rst†": 0.8, "0123456789acegoz–": 1, "bdhknpquvxy": 1.1}
_WIDTHS = {sign: size for signs, size in (_CLASSES | {"MW—…": 2.1}).items() for sign in signs}

_SYMBOLS = (
    "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi "
    "ρrho σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi "
    "ΣSigma ΦPhi ΨPsi ΩOmega ∆Delta ∑Sigma →to ←gets ↔leftrightarrow ≤le ≥ge ≠ne ≈approx ∞infty "
    "√surd ∂partial"
)
_SIGNS = {each[0]: rf"$\{each[1:]}$" for each in _SYMBOLS.split()}
_SIGNS |= {"−": "$-$", "†": r"$^\dagger$", "′": "$'$", "‐": "-", "‑": "-", "ʻ": "‘", "ʼ": "’"}
# Matches a word in Greek, which stays as it is, or else one character beyond ASCII.
_NOT_ASCII = re.compile(r"[Ά-ώ]{3,}|[^\x00-\x7f]")
_IN_T1 = re.compile("[«»‹›‚„ÐðÞþĄąĐđĘęĮįŊŋŲų]")
_BEYOND_PDFLATEX = re.compile(r"[^\x00-\u017f–—‘’“”‹›‚„…•‡‰€™ȘșȚț]|[ĦħĸĿŀŉŦŧſ]")


def escaped(text: str) -> str:
    r"""Text that prints as it stands, with the signs that pdflatex lacks spelt out.

    >>> print(escaped("Δ CO₂ ≤ 5%"))
    $\Delta$ CO\textsubscript{2} $\le$ 5\%
    """
    return _NOT_ASCII.sub(_spelt, latex(unicodedata.normalize("NFC", text)))


def _spelt(match: re.Match[str]) -> str:
    text = match[0]
    if text in _SIGNS:
        return _SIGNS[text]
    kind, plain = unicodedata.decomposition(text[0]), unicodedata.normalize("NFKC", text)
    if script := re.match("<(sub|super)>", kind):
        return rf"\text{script[1]}script{{{escaped(plain)}}}"
    # Thin spaces, ligatures, Roman numerals and wide letters all have a plain form.
    return escaped(plain) if plain.isascii() and _BEYOND_PDFLATEX.match(text) else text


def paragraph(text: str) -> str:
    """Escaped text in which a line may end inside a very long word."""
    parts = (each + _BREAK * (each[-1] != " ") for each in map(escaped, words(text)))
    return "".join(parts).removesuffix(_BREAK)


def fonts_needed(source: str) -> str:
    """What a file's first line adds, if pdflatex's default fonts lack some of its letters."""
    if _BEYOND_PDFLATEX.search(source):
        return (
            r" and xelatex or lualatex, with \usepackage{fontspec} and a font that has its letters"
        )
    return r" and \usepackage[T1]{fontenc}" * bool(_IN_T1.search(source))


def words(text: str) -> list[str]:
    """The pieces between which a line may end, each with the spaces after it."""
    return _WORD.findall(text)


def width(text: str) -> float:
    """About how many digits would be as wide."""
    return sum(_WIDTHS.get(sign, 1.6 if sign < "\u2e80" else 2) for sign in text.rstrip())


def lines(text: str, room: float) -> list[str]:
    """The text in lines that are no wider than `room`, unless a word is."""
    found = [""]
    for word in words(text):
        if found[-1] and width(found[-1] + word) > room:
            found.append("")
        found[-1] += word
    return found
