"""Numbers as readers see them, in tables and in sentences."""

import re
from numbers import Integral, Real

import numpy as np
import pandas as pd

from spillbreak.text import label

MISSING = "–"


def number(value: object, spec: str = "") -> str:
    """A cell as text. Without a format `spec`, a float keeps three significant digits.

    >>> number(-0.0351), number(1234.5), number(0.514, ".0%"), number(np.nan), number(True)
    ('−0.0351', '1,234', '51%', '–', 'yes')
    >>> number(0.0002, "p"), number(-0.0001, ".2f")
    ('<0.001', '0.00')
    """
    if value is None or value is pd.NA or (isinstance(value, float) and np.isnan(value)):
        return MISSING
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return label(value)
    size = abs(float(value))
    if spec == "p":
        return "<0.001" if size < 0.001 else f"{size:.3f}"
    if not spec:
        spec = "d" if isinstance(value, Integral) else ",.0f" if 99.95 <= size < 1e7 else "#.3g"
    text = format(value, spec)
    return text.replace("-", "−") if re.search("[1-9]|inf", text) else text.lstrip("-")


def p_is(value: float) -> str:
    """A p-value for a sentence.

    >>> p_is(0.4123), p_is(0.0451), p_is(1e-9)
    ('p = 0.41', 'p = 0.045', 'p < 0.001')
    """
    return "p < 0.001" if value < 0.001 else f"p = {value:.{3 if value < 0.1 else 2}f}"
