"""Dates as days, from text or from the numbers that statistical packages keep."""

import re
from contextlib import suppress
from datetime import datetime

import numpy as np

from engine.types import FloatArray

_DAY_FIRST, _MONTH_FIRST = ("%d %m %Y", "%d %m %y"), ("%m %d %Y", "%m %d %y")
_UNMISTAKABLE = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%d%b%Y", "%d %b %y", "%b %d %Y", "%B %d %Y")
_TIME_OF_DAY = re.compile(r"[T ]\d{1,2}:\d\d.*")
_SECONDS_A_DAY = 86_400


def readings(texts: list[str]) -> tuple[FloatArray, FloatArray]:
    """As days from some origin, with the day written first and with the month first; NaN for what is no date."""
    days = {text: (_day(text, _DAY_FIRST), _day(text, _MONTH_FIRST)) for text in set(texts)}
    day_first, month_first = np.array([days[text] for text in texts]).T
    return day_first, month_first


def numbers_as_days(values: FloatArray) -> FloatArray:
    """Most packages count days. SPSS and date-times count seconds, or in Stata milliseconds; 20240131 is a date too."""
    largest = np.abs(np.nan_to_num(values)).max()
    if 1.9e7 < largest < 2.2e7:
        return readings([re.sub(r"(....)(..)(..)", r"\1-\2-\3", f"{value:.0f}") for value in values])[0]
    return values / (1 if largest < 1e6 else _SECONDS_A_DAY if largest < 1e11 else 1000 * _SECONDS_A_DAY)


def _day(text: str, forms: tuple[str, ...]) -> float:
    words = re.sub(r"[-/., ]+", " ", _TIME_OF_DAY.sub("", text))
    for form in (*_UNMISTAKABLE, *forms) if 0 < len(words) < 30 else ():
        with suppress(ValueError):
            return datetime.strptime(words, form).toordinal()
    return np.nan
