"""From an expert's words to the sensitivity prior."""

from statistics import NormalDist

from engine.errors import InputError

_Z95 = NormalDist().inv_cdf(0.975)


def delta_and_sigma(low: float, high: float) -> tuple[float, float]:
    """Δ0 and σ for "at their first missed visit, those who left differ by between `low` and `high`, 95% sure".

    >>> [round(value, 3) for value in delta_and_sigma(-0.3, -0.1)]
    [-0.2, 0.051]
    """
    if not low <= high:
        raise InputError(f"The lower end of the range, {low:g}, must not be above the upper end, {high:g}.")
    return (low + high) / 2, (high - low) / (2 * _Z95)
