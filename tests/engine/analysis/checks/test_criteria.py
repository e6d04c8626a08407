import json

import numpy as np
import pytest
from scipy.stats import norm

from engine.analysis.checks.criteria import Scores, pointwise_criteria


def normal_mean_model(values, draws=8000):
    """Log-likelihoods of N(mean, 1) under a flat prior."""
    means = np.random.default_rng(0).normal(values.mean(), len(values) ** -0.5, (draws, 1))
    return norm.logpdf(values, means)


def test_the_criteria_match_their_closed_forms():
    n = 25
    values = np.random.default_rng(1).normal(size=n)
    scored = pointwise_criteria(normal_mean_model(values))

    left_out = -2 * norm.logpdf(values, (values.sum() - values) / (n - 1), np.sqrt(1 + 1 / (n - 1)))
    penalty = (values - values.mean()) ** 2 / n + 1 / (2 * n**2)
    waic = -2 * (norm.logpdf(values, values.mean(), np.sqrt(1 + 1 / n)) - penalty)
    np.testing.assert_allclose(scored.looic, left_out, rtol=0.005)
    np.testing.assert_allclose(scored.lpml_ic, left_out, rtol=0.005)
    np.testing.assert_allclose(scored.waic, waic, rtol=0.005)
    assert [scored.p_waic.sum(), scored.p_loo.sum()] == pytest.approx([penalty.sum()] * 2, rel=0.06)
    assert scored.pareto_k.max() < 0.5


def test_pareto_k_singles_out_the_person_the_fit_leans_on():
    scored = pointwise_criteria(normal_mean_model(np.array([0, 0.1, -0.1, 0.2, 0, 0, 0, 0, 0, 20])))
    assert scored.pareto_k[-1] > 0.7 > scored.pareto_k[:-1].max()


@pytest.mark.filterwarnings("error")
def test_stuck_chains_have_no_pareto_k_and_survive_json():
    scores = Scores(pointwise_criteria(np.full((40, 2), -3.0)), 40, ("a warning",))
    restored = Scores.from_dict(json.loads(json.dumps(scores.to_dict(), allow_nan=False)))
    assert np.isnan(restored.pointwise.pareto_k).all() and restored.warnings == ("a warning",)
    np.testing.assert_allclose(restored.pointwise.looic, 6)
