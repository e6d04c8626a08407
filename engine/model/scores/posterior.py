"""One arm's draws under the model on scores."""

from engine.model.posterior import ArmDraws


class ScorePosterior(ArmDraws):
    """With the variables and predictors of `Design`, and the patterns of `ScoredArm`.

    Within component k, z_v ~ Normal(intercept[v] + Σ_p slope[v, p] × predictor p, variance[v]).
    """
