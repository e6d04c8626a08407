"""From a variable's values to normal scores, and back."""

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np

from engine.types import FloatArray, IntArray


def _normal_quantile(probability: FloatArray) -> FloatArray:
    # scipy's would add a fifth of a second to every start.
    return np.array(list(map(NormalDist().inv_cdf, probability.tolist())))


def rank_scores(count: int) -> FloatArray:
    """Φ⁻¹((rank − ½) / count), lowest first."""
    return _normal_quantile((np.arange(count) + 0.5) / count)


def normal_scores(values: FloatArray, tie_breaks: FloatArray) -> FloatArray:
    """Each observed value's score, with ties put in the order of `tie_breaks`; NaN stays NaN."""
    observed = int((~np.isnan(values)).sum())
    scores = np.full(len(values), np.nan)
    scores[np.lexsort((tie_breaks, values))[:observed]] = rank_scores(observed)
    return scores


@dataclass(frozen=True, eq=False)
class Margin:
    """One variable's distribution in one arm. `value_at` is the method page's g, and `score_of` its h."""

    values: FloatArray  # those observed, in order
    bounds: tuple[float, float]
    usual_sd: float  # stands in for the SD of values that do not vary, so that a shift still has a score

    @cached_property
    def sd(self) -> float:
        return float(self.values.std()) if self.values[-1] > self.values[0] else 0.0

    @cached_property
    def knots(self) -> FloatArray:
        return rank_scores(len(self.values))

    @cached_property
    def mid_rank_scores(self) -> FloatArray:
        """One for each of `values`; tied values share theirs."""
        first, last = self.tied_ranks(self.values)
        return _normal_quantile((first + last + 1) / (2 * len(self.values)))

    def tied_ranks(self, values: FloatArray) -> tuple[IntArray, IntArray]:
        """The first and the last rank, from 0, that each of these observed values shares."""
        return self.values.searchsorted(values, "left"), self.values.searchsorted(values, "right") - 1

    def value_at(self, scores: FloatArray) -> FloatArray:
        """Always a possible value: past the observed ones it moves one SD for each unit, as far as the bounds."""
        beyond = scores - np.clip(scores, self.knots[0], self.knots[-1])
        return np.clip(np.interp(scores, self.knots, self.values) + self.sd * beyond, *self.bounds)

    def score_of(self, values: FloatArray) -> FloatArray:
        """Continuous, and defined for impossible values too."""
        beyond = values - np.clip(values, self.values[0], self.values[-1])
        return np.interp(values, self.values, self.mid_rank_scores) + beyond / (self.sd or self.usual_sd)
