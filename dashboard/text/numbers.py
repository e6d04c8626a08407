"""Numbers as people read them: thousands separators, true minus signs, and no false certainty."""

import math
from collections.abc import Callable, Iterable
from functools import partial

from engine.economics.summary import Summary
from engine.types import UTILITY

MISSING = "–"
MINUS = "−"

Format = Callable[[float], str]


def number(value: float | None, digits: int = 0, *, signed: bool = False, unit: str = "") -> str:
    """`signed` marks a positive value with +. A value that rounds to zero has no sign.

    >>> number(-1234.5, 1), number(0.25, 2, signed=True), number(-0.001, 2)
    ('−1,234.5', '+0.25', '0.00')
    """
    if value is None or not math.isfinite(value):
        return MISSING
    sign = "" if round(value, digits) == 0 else MINUS if value < 0 else "+" if signed else ""
    return f"{sign}{unit}{abs(value):,.{digits}f}"


def setting(value: float) -> str:
    """A value that someone chose, such as ρ or a month, with no padding zeros."""
    return f"{value + 0.0:,.6g}".replace("-", MINUS)


def currency_prefix(currency: str) -> str:
    """A code such as CHF needs a space before the amount; a symbol does not."""
    return f"{currency}\u00a0" if currency[-1:].isalpha() else currency


def money(value: float | None, currency: str = "£", *, signed: bool = False) -> str:
    """Whole units, except for amounts under ten, which may be in thousands."""
    small = value is not None and 0.005 <= abs(value) < 9.995 and value != round(value)
    return number(value, 2 if small else 0, signed=signed, unit=currency_prefix(currency))


def utility(value: float | None, *, signed: bool = False) -> str:
    """A utility or a number of QALYs."""
    return number(value, 3, signed=signed)


def outcome_format(outcome: int, currency: str, *, signed: bool = False) -> Format:
    return partial(utility, signed=signed) if outcome == UTILITY else partial(money, currency=currency, signed=signed)


def probability(value: float) -> str:
    """A share of the draws. Even all of them, or none, is not certainty.

    >>> probability(0.764), probability(0.996), probability(0.0)
    ('76%', '>99%', '<1%')
    """
    if math.isnan(value):
        return MISSING
    return "<1%" if value < 0.01 else ">99%" if value > 0.99 else f"{value:.0%}"


def rate(value: float) -> str:
    return f"{setting(100 * value)}%"


def percent_change(share: float, *, signed: bool = True) -> str:
    """A proportional change, to a tenth of a percent at most.

    >>> percent_change(-0.1), percent_change(0.1234)
    ('−10%', '+12.3%')
    """
    return MISSING if math.isnan(share) else f"{number(100 * share, 1, signed=signed).removesuffix('.0')}%"


def in_sd(value: float, *, signed: bool = True) -> str:
    return MISSING if math.isnan(value) else f"{number(value, 2, signed=signed)}\u00a0SD"


def interval(lower: float, upper: float, form: Format = utility) -> str:
    return MISSING if math.isnan(lower) else f"{form(lower)} to {form(upper)}"


def estimate(summary: Summary, index: int | tuple[int, ...], form: Format = utility) -> str:
    """One quantity's mean and 95% interval, as `0.485 (0.432 to 0.538)`."""
    mean, lower, upper = (float(values[index]) for values in (summary.mean, summary.lower, summary.upper))
    return MISSING if math.isnan(mean) else f"{form(mean)} ({interval(lower, upper, form)})"


def listed(items: Iterable[str], last: str = "and") -> str:
    """Items as `a, b and c`."""
    *others, final = items
    return f"{', '.join(others)} {last} {final}" if others else final
