"""With one component every conditional mean is linear, so each scenario can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from engine import Assumptions
from engine.gcomp.pseudo_people.computation import PseudoPeopleComputation
from tests.known_models import component_moments, random_arm_posterior
from tests.trials import simulated_trial

TRIAL = simulated_trial()
SD = np.tile(TRIAL.shift_unit, 3)
SHARE, RHO = 0.3, 0.6
DELTA = np.array([-0.2, 400.0])
U1, C1, U2, C2, U3, C3 = range(6)


def one_pattern(last_utility, last_cost):
    """Arms in which `SHARE` have this pattern and the rest complete; with each arm's mean and covariance."""
    probability = np.zeros((1, 9))
    probability[0, [3 * (last_utility - 1) + last_cost - 1, 8]] = SHARE, 1 - SHARE
    arms = [
        replace(random_arm_posterior(TRIAL, 1, components=1, seed=seed), pattern_probability=probability)
        for seed in (5, 6)
    ]
    moments = [component_moments(TRIAL, TRIAL.arms[arm], fitted, 0, 0) for arm, fitted in enumerate(arms)]
    computation = PseudoPeopleComputation(TRIAL, [arm.take(np.zeros(100, dtype=int)) for arm in arms])
    return lambda **options: computation.visit_means(Assumptions(**options)), moments


def means_of(visit_means, arm=1):
    return visit_means.means[:, arm].mean(axis=0).ravel()


def regression(covariance, wanted, known):
    return covariance[np.ix_(wanted, known)] @ np.linalg.inv(covariance[np.ix_(known, known)])


def shifted(evaluate):
    return evaluate(delta_utility=DELTA[0], delta_cost=DELTA[1], sigma_utility=0, sigma_cost=0, rho=RHO)


def assert_change(evaluate, expected):
    change = means_of(shifted(evaluate)) - means_of(evaluate())
    assert change / SD == pytest.approx(SHARE * np.array(expected) / SD, abs=1e-5)


@pytest.mark.parametrize("pattern", [(1, 1), (1, 3), (3, 1), (1, 2), (2, 1), (2, 2)])
@pytest.mark.parametrize("scenario", ["NOIG", "IG", "BENCH"])
def test_without_a_shift_the_mean_is_the_components(pattern, scenario):
    evaluate, (_, (mean, _)) = one_pattern(*pattern)
    assert means_of(evaluate(scenario=scenario)) / SD == pytest.approx(mean / SD, abs=2e-3)


def test_one_missed_visit_moves_by_the_shift_alone():
    evaluate, _ = one_pattern(2, 2)
    assert_change(evaluate, [0, 0, 0, 0, *DELTA])


def test_a_shift_carries_through_the_regression():
    evaluate, (_, (_, covariance)) = one_pattern(1, 1)
    carried = regression(covariance, [U3, C3], [U2, C2]) @ DELTA
    assert_change(evaluate, [0, 0, *DELTA, *((1 + RHO) * DELTA + carried)])


def test_utility_stops_first():
    evaluate, (_, (_, covariance)) = one_pattern(1, 3)
    slope = regression(covariance, [U3], [U2, U1, C1, C2, C3])[0, 0]
    assert_change(evaluate, [0, 0, DELTA[0], 0, (1 + RHO + slope) * DELTA[0], 0])


def test_cost_stops_first():
    evaluate, (_, (_, covariance)) = one_pattern(2, 1)
    carried = regression(covariance, [U3, C3], [C2, U2])[:, 0] * DELTA[1]
    assert_change(evaluate, [0, 0, 0, DELTA[1], DELTA[0] + carried[0], (1 + RHO) * DELTA[1] + carried[1]])


@pytest.mark.parametrize(("pattern", "seen"), [((1, 1), [U1, C1]), ((2, 2), [U1, C1, U2, C2]), ((1, 2), [U1, C1, C2])])
def test_reference_based_scenarios(pattern, seen):
    """Carpenter, Roger and Kenward (2013)."""
    evaluate, ((reference, covariance), (own, _)) = one_pattern(*pattern)
    missing = [v for v in range(6) if v not in seen]
    copy, jump = own.copy(), own.copy()
    jump[missing] = reference[missing]
    copy[missing] = reference[missing] + regression(covariance, missing, seen) @ (own - reference)[seen]
    for scenario, leavers in {"CR": copy, "J2R": jump}.items():
        answer = evaluate(scenario=scenario)
        assert means_of(answer) / SD == pytest.approx(((1 - SHARE) * own + SHARE * leavers) / SD, abs=2e-3)
        assert np.array_equal(answer.means[:, 0], evaluate().means[:, 0])


def test_paths_of_those_who_left_and_stayed():
    evaluate, (_, (mean, _)) = one_pattern(2, 2)
    answer = shifted(evaluate)
    assert answer.stayed[1].ravel() == pytest.approx(mean)
    assert answer.left[1, 0] == pytest.approx(mean[:2])
    assert answer.left[1, 2] / SD[:2] == pytest.approx((mean[4:] + DELTA) / SD[:2], abs=5e-3)


def test_baseline_adjustment_uses_the_implied_slope():
    evaluate, moments = one_pattern(2, 2)
    pooled = np.mean([mean[:2] for mean, _ in moments], axis=0)
    mean, covariance = moments[1]
    own_baseline = np.arange(6) % 2
    slopes = covariance[np.arange(6), own_baseline] / covariance[own_baseline, own_baseline]
    expected = means_of(evaluate()) - slopes * (mean[:2] - pooled)[own_baseline]
    assert means_of(evaluate(adjust_baseline=True)) == pytest.approx(expected)
