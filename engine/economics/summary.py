"""Posterior summaries of draws."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.types import FloatArray

INTERVAL_MASS = 0.95


@dataclass(frozen=True, eq=False)
class Summary:
    """Mean, SD and 95% HPD interval; each has the shape of one draw."""

    mean: FloatArray
    sd: FloatArray
    lower: FloatArray
    upper: FloatArray

    def at(self, *index: int) -> dict[str, float | None]:
        """One quantity, ready for JSON; `None` for a quantity that the trial did not collect."""
        values = {name: float(array[index]) for name, array in vars(self).items()}
        return {name: None if np.isnan(value) else value for name, value in values.items()}


def summarise(draws: ArrayLike) -> Summary:
    """Summarise over the first axis. The HPD interval is the shortest that holds 95% of the draws."""
    values = np.asarray(draws, dtype=np.float64)
    count, span = len(values), int(INTERVAL_MASS * len(values))
    ordered = np.array(values.reshape(count, -1).T, order="C")
    ordered.sort()
    start, quantity = np.argmin(ordered[:, span:] - ordered[:, : count - span], axis=1), np.arange(len(ordered))
    mean, lower, upper = ordered.mean(axis=1), ordered[quantity, start], ordered[quantity, start + span]
    ordered -= mean[:, None]
    sd = np.sqrt(np.einsum("qs,qs->q", ordered, ordered) / (count - 1))
    return Summary(*(figure.reshape(values.shape[1:]) for figure in (mean, sd, lower, upper)))
