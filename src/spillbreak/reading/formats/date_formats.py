"""The dates of SAS and SPSS, which are counts that only a column's format shows as dates.

SAS counts days or seconds from 1960, and SPSS seconds from 14 October 1582. pyreadstat knows few
of the formats, and takes DTDATE's seconds for days, so the counts are converted here.
"""

import re

import numpy as np
import pandas as pd

from spillbreak.reading.periods.calendars import name_part

# A format's name without its width. In SAS, three letters before DF are a language.
_SAS_SECONDS = re.compile(
    r"DATETIME|(DATE|MDY)AMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC)|(B|E|IS|ND)8601(D[NTXZ]|LX)|NLDATM.*"
    r"|...DFDT|(JDATEY|JNENGO)TW?|TWMDY"
)
_SAS_PARTS = r"YEAR|QTRR?|MONTH|MONNAME|(WEEK|JUL)?DAY|DOWNAME"
_SAS_DAYS = re.compile(
    rf"{_SAS_PARTS}|DATE|(DDMMYY|MMDDYY|X?YYMMDD|MMYY|YYMM|YYQR?)[BCDNPSZ]?|MONYY|YYMON"
    r"|(WEEK|WORD)DAT[EX]|(YY)?WEEK[UVW]|(PD)?JUL(IAN|DATE|G|I)|(B|E|IS|ND)8601DA|NLDATE.*|JDATE.+"
    r"|...DF(D[DEN]|DWN|M[NY]|W[DK]X)|J?NENGOW?|MINGUO|HE?B?DATE"
)
_SPSS_SECONDS = re.compile(r"DATETIME|YMDHMS")
_SPSS_DAYS = re.compile(r"[AEJS]?DATE|QYR|MOYR|WKYR")
_CLOCK = re.compile(r"D?TIME|TIMEAMPM|HHMM|TOD|(B|E|IS)8601TM")
_PER_YEAR = {
    1: r"(DT)?YEAR|NLDAT[EM]YR",
    4: r"(DT)?YYQ.*|NLDAT[EM]YQ.?|QYR",
    12: r"(MMYY|YYMM).?|(DT)?MONYY|YYMON|NLDAT[EM]YM.?|...DFMY|MOYR",
}
_DAY = 86_400


def as_dates(stored: pd.Series, shown_as: str, *, is_spss: bool) -> pd.Series | None:
    """A column as dates, or as the periods that its format shows. None if it holds no dates.

    >>> as_dates(pd.Series([14976.0, 15066.0]), "YYQC6.", is_spss=False).tolist()
    ['2001Q1', '2001Q2']
    """
    name = re.sub(r"\d*\.?\d*$", "", shown_as.strip().upper())
    seconds, days = (_SPSS_SECONDS, _SPSS_DAYS) if is_spss else (_SAS_SECONDS, _SAS_DAYS)
    if stored.dtype.kind not in "iuf" or (counts := stored.dropna()).empty:
        return None
    origin = np.datetime64("1582-10-14" if is_spss else "1960-01-01", "ms")
    if _CLOCK.fullmatch(name) and counts.between(0, _DAY, "left").all():
        return _moments(stored, origin).dt.time
    if seconds.fullmatch(name):
        moments = _moments(stored, origin)
    elif days.fullmatch(name) and not _are_plain_parts(counts, name):
        moments = _moments((stored // _DAY if is_spss else stored // 1) * _DAY, origin)
    else:
        return None
    if not moments.dt.year.median() < pd.Timestamp.max.year:  # Such as 200101 under YYMMN.
        return None
    distinct = pd.DatetimeIndex(moments.dropna().unique())
    names = _periods(distinct, name)
    # A format may show less than the dates hold, as when days are shown by their months.
    is_enough = len(set(names)) == len(distinct)
    return moments.map(pd.Series(names, distinct)) if is_enough else moments


def _are_plain_parts(counts: pd.Series, name: str) -> bool:
    """Whether years or months were given the format of their name, which is meant for dates."""
    is_plain = counts.between(1, 31).all() or counts.between(1500, 2200).all()
    return bool(re.fullmatch(_SAS_PARTS, name) and is_plain)


def _moments(seconds: pd.Series, origin: np.datetime64) -> pd.Series:
    """A count beyond the years 1 to 9999 is missing."""
    ends = np.array(["0001-01-01", "9999-12-31T23:59:59"], "datetime64[ms]") - origin
    counts = (1000.0 * seconds).round()
    known = counts.where(counts.between(*ends.astype(float))).to_numpy()
    return pd.Series(origin + known.astype("timedelta64[ms]"), seconds.index)


def _periods(moments: pd.DatetimeIndex, name: str) -> list[str]:
    """Their labels, if the format shows a period longer than a day."""
    if name == "WKYR":  # Its weeks start on 1 January.
        return [f"{each.year}w{(each.day_of_year + 6) // 7}" for each in moments]
    for parts, formats in _PER_YEAR.items():
        if re.fullmatch(formats, name):
            ticks = moments.year * parts + (moments.month - 1) * parts // 12
            return [name_part(parts, tick) for tick in ticks]
    return []
