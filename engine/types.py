"""Type aliases shared across the engine."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
Float32Array = NDArray[np.float32]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]

# Called with the fraction done (0 to 1) and a few words on the current step.
Progress = Callable[[float, str], None]

# Positions on every "outcome" axis.
UTILITY, COST = 0, 1


def no_progress(fraction: float, step: str) -> None:
    """The `Progress` for callers who do not want any."""
