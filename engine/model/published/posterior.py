"""One arm's draws under the published model."""

from engine.model.posterior import ArmDraws
from engine.model.published.layout import LAGS
from engine.types import FloatArray


class ArmPosterior(ArmDraws):
    """On the scale of `layout`, with every possible pattern, indexed as in `Arm.pattern`.

    Within component k, y_v ~ Normal(intercept[v] + Σ_lag slope[v, lag − 1] × y_(v − lag), variance[v]).
    """

    def component_means(self) -> FloatArray:
        """Each component's mean vector, shape (draws, components, variables)."""
        means = self.intercept.copy()
        for variable in range(1, means.shape[-1]):
            for lag in range(1, min(variable, LAGS) + 1):
                means[..., variable] += self.slope[..., variable, lag - 1] * means[..., variable - lag]
        return means
