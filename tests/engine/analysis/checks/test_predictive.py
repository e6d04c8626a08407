"""The replicates, the checks built on them, and the visit means."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import Arm, FitSettings, fit
from engine.analysis.checks import predictive
from engine.analysis.checks.means import check_means
from engine.analysis.checks.predictive import Check, predictive_checks
from engine.analysis.checks.ranks import rank_correlations
from engine.analysis.checks.replicate import replicate_observed
from tests.known_models import component_moments, random_arm_posterior, with_gaps
from tests.trials import simulated_trial


@pytest.fixture(scope="module")
def mvn_posterior():
    return fit(with_gaps(simulated_trial(people=200), share=0.1), FitSettings(model="mvn", draws=400))


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(2, 40), st.integers(1, 30), st.floats(0, 0.8), st.integers(0, 999))
def test_rank_correlations_match_pandas_with_ties_and_gaps(people, levels, missing, seed):
    rng = np.random.default_rng(seed)
    values = np.where(rng.random((people, 4)) < missing, np.nan, rng.integers(levels, size=(people, 4)))
    expected = pd.DataFrame(values).corr("spearman", min_periods=3).to_numpy()[np.triu_indices(4, 1)]
    np.testing.assert_allclose(rank_correlations(values), expected, atol=1e-12)


def test_replicates_have_the_models_dropout_and_each_patterns_moments():
    trial = simulated_trial(dropout=0)
    arm, fitted = trial.arms[0], random_arm_posterior(trial)
    values = replicate_observed(trial, arm, fitted, 1, 200_000, np.random.default_rng(0))
    pattern = Arm("Replicate", values[:, 0::2], values[:, 1::2]).pattern
    np.testing.assert_allclose(np.bincount(pattern) / len(pattern), fitted.pattern_probability[1], atol=0.003)

    means, covariances = map(
        np.array, zip(*(component_moments(trial, arm, fitted, 1, k) for k in range(3)), strict=True)
    )
    for index in (1, 5, 8):
        weights, theirs = fitted.weights[1, index], values[pattern == index]
        mean = weights @ means
        covariance = np.tensordot(weights, covariances, 1) + (means - mean).T * weights @ (means - mean)
        sd = np.sqrt(np.diag(covariance))
        assert np.nanmax(np.abs(theirs.mean(axis=0) - mean) / sd) < 0.04
        assert np.nanmax(np.abs(np.cov(theirs.T) - covariance) / np.outer(sd, sd)) < 0.06


def test_a_normal_model_passes_on_means_and_gaps_but_is_caught_on_skewed_costs(mvn_posterior):
    for arm, checks in zip(mvn_posterior.trial.arms, predictive_checks(mvn_posterior), strict=True):
        np.testing.assert_allclose(checks.mean.observed, arm.observed_mean)
        np.testing.assert_allclose(checks.at_bound.observed[:, 0], pd.DataFrame(arm.utility // 1).clip(0).mean())
        assert not checks.mean.flagged.any() and not checks.recorded.flagged.any()
        assert (checks.at_bound.p_value[:, 1] > 0.975).all() and checks.distribution.flagged[1].mean() > 0.2
        place = checks.pairs.index(((0, 1), (2, 0)))
        expected = pd.DataFrame({"c": arm.cost[:, 0], "u": arm.utility[:, 2]}).corr("spearman").loc["c", "u"]
        assert checks.rank_correlation.observed[place] == pytest.approx(expected)


def test_a_model_without_its_slopes_is_caught_on_rank_correlations(mvn_posterior):
    unlinked = replace(mvn_posterior, arms=tuple(replace(arm, slope=0 * arm.slope) for arm in mvn_posterior.arms))
    assert predictive_checks(unlinked)[0].rank_correlation.flagged.all()


def test_p_values_count_ties_as_half_and_skip_undefined_replicates():
    check = Check(np.array([1.0, np.nan]), np.array([[0, np.nan], [1, np.nan], [2, np.nan], [3, np.nan], [np.nan] * 2]))
    np.testing.assert_array_equal(check.p_value, [2.5 / 4, np.nan])
    assert not check.flagged.any()


@pytest.mark.filterwarnings("error")
def test_twelve_visits_no_baseline_cost_and_a_sampled_arm(mvn_posterior, monkeypatch):
    monkeypatch.setattr(predictive, "MOST_PEOPLE", 20)
    trial = with_gaps(simulated_trial(months=range(12), people=30), baseline_cost=False)
    posterior = replace(mvn_posterior, trial=trial, arms=(random_arm_posterior(trial, draws=40),) * 2)
    checks, means = predictive_checks(posterior)[0], check_means(posterior)
    assert (checks.people, len(checks.pairs), checks.rank_correlation.lower.shape) == (20, 253, (253,))
    for values in (checks.mean.upper, checks.recorded.p_value, means.gap[0]):
        np.testing.assert_array_equal(np.isfinite(values), trial.collected)


def test_visit_means_are_flagged_when_the_model_is_moved(mvn_posterior):
    checked = check_means(mvn_posterior)
    assert not checked.flagged.any()
    np.testing.assert_allclose(checked.standard_error[0, :, 1], pd.DataFrame(mvn_posterior.trial.arms[0].cost).sem())

    control, treated = mvn_posterior.arms
    moved = replace(treated, intercept=treated.intercept + 0.3 * np.eye(6)[5])
    assert np.argwhere(check_means(replace(mvn_posterior, arms=(control, moved))).flagged).tolist() == [[1, 2, 1]]


def test_visit_means_leave_out_those_who_had_left(mvn_posterior):
    trial = mvn_posterior.trial
    arm, fitted = trial.arms[0], random_arm_posterior(trial)
    expected = np.zeros(6)
    for draw in range(2):
        means = np.array([component_moments(trial, arm, fitted, draw, k)[0] for k in range(3)])
        by_person = fitted.weights[draw, arm.pattern] @ means
        expected += by_person.mean(axis=0, where=~np.isnan(arm.outcomes.reshape(arm.n, -1))) / 2
    np.testing.assert_allclose(
        check_means(replace(mvn_posterior, arms=(fitted, fitted))).model.mean[0].ravel(), expected
    )
