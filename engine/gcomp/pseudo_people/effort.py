"""How many pseudo-people an answer needs, found by a pilot run so that it suits the trial."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.types import FloatArray, IntArray

_PILOT_DRAWS = 400
_FEWEST_BATCHES = 2
_OVERSHOOT = 1.1
# At low effort the error falls faster than 1/√batches, so one long leap would overshoot.
_LONGEST_LEAP = 4

# simulate(draws, batches_per_unit, stream) -> shape (len(draws), variables)
Simulation = Callable[[IntArray, float, int], FloatArray]


@dataclass(frozen=True, eq=False)
class Effort:
    batches_per_unit: float  # of pattern probability
    batches: float  # in an average draw
    error: FloatArray  # Monte Carlo error per draw, shape (variables,)


def find_effort(
    simulate: Simulation, draws: int, allowed: FloatArray, probability: float, most_batches: float
) -> Effort:
    """Raise the effort until two independent runs show an error within `allowed`, or a draw takes `most_batches`.

    `probability` is the mean probability of the patterns that are simulated.
    """
    pilot = np.unique(np.linspace(0, draws - 1, _PILOT_DRAWS).astype(np.int64))
    batches = float(_FEWEST_BATCHES)
    while True:
        per_unit = float(batches / max(probability, 1e-3))
        difference = simulate(pilot, per_unit, 1) - simulate(pilot, per_unit, 2)
        error = np.sqrt((difference**2).mean(axis=0) / 2)
        excess = float((error / allowed).max())
        if not excess > 1 or batches >= most_batches:
            return Effort(per_unit, batches, error)
        batches = min(most_batches, batches * min(_LONGEST_LEAP, _OVERSHOOT * excess**2))
