"""One arm's draws under the model on scores."""

import numpy as np

from engine.model.posterior import ArmDraws

_MOST_OF_THE_WEIGHT = 0.99


class ScorePosterior(ArmDraws):
    """With the variables and predictors of `Design`, and the patterns of `ScoredArm`.

    Within component k, z_v ~ Normal(intercept[v] + Σ_p slope[v, p] × predictor p, variance[v]).
    """

    def components_in_use(self) -> float:
        """Those that carry nearly all the weight. Observed values are kept, so an outlier's own does no harm."""
        weights = np.sort(np.einsum("sd,sdk->sk", self.pattern_probability, self.weights), axis=1)
        return float((weights.cumsum(axis=1) > 1 - _MOST_OF_THE_WEIGHT).sum(axis=1).mean())
