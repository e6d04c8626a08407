"""One arm's draws under the model on scores."""

from dataclasses import dataclass

import numpy as np

from engine.model.posterior import ArmDraws
from engine.model.scores.scored import ScoredArm
from engine.types import FloatArray

_MOST_OF_THE_WEIGHT = 0.99


@dataclass(frozen=True, eq=False)
class ScorePosterior(ArmDraws):
    """With the variables and predictors of `Design`, and the patterns of `ScoredArm`.

    Within component k, z_v ~ Normal(intercept[v] + Σ_p slope[v, p] × predictor p + offset_v, variance[v]), where a
    person's offset is their covariates times `covariate_slope`, plus their cluster's effect on that outcome.
    """

    covariate_slope: FloatArray  # (draws, variables, columns)
    cluster_effect: FloatArray  # (draws, clusters, 2)

    def offsets(self, draw: int, arm: ScoredArm) -> FloatArray:
        """Shape (people, variables)."""
        offsets = arm.covariates @ self.covariate_slope[draw].T
        return offsets + self.cluster_effect[draw, arm.cluster][:, arm.design.outcome] if arm.clusters else offsets

    def components_in_use(self) -> float:
        """Those that carry nearly all the weight. Observed values are kept, so an outlier's own does no harm."""
        weights = np.sort(np.einsum("sd,sdk->sk", self.pattern_probability, self.weights), axis=1)
        return float((weights.cumsum(axis=1) > 1 - _MOST_OF_THE_WEIGHT).sum(axis=1).mean())
