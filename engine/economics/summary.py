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
    ordered = np.array(np.moveaxis(np.asarray(draws, dtype=np.float64), 0, -1), order="C")
    ordered.sort(axis=-1)
    count = ordered.shape[-1]
    span = int(INTERVAL_MASS * count)
    start = np.argmin(ordered[..., span:] - ordered[..., : count - span], axis=-1)[..., None]
    lower, upper = (np.take_along_axis(ordered, start + offset, axis=-1)[..., 0] for offset in (0, span))
    return Summary(ordered.mean(axis=-1), ordered.std(axis=-1, ddof=1), lower, upper)
