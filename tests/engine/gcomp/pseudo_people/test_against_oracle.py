"""The compiled kernel against the plain simulator, on mixtures in which every pattern is common."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from engine import Assumptions
from engine.gcomp.pseudo_people.computation import PseudoPeopleComputation
from tests.known_models import random_arm_posterior, with_gaps
from tests.oracle import Mixture, simulate_means
from tests.trials import simulated_trial

COPIES, PEOPLE = 200, 120_000
MONTHS = {2: (0, 12), 3: (0, 6, 12), 5: (0, 1, 3, 12, 24)}


@cache
def known_model(visits, baseline_cost=True):
    """One parameter value, repeated as if it were many draws, so that the kernel's own noise averages out."""
    trial = with_gaps(simulated_trial(MONTHS[visits]), baseline_cost=baseline_cost)
    arms = [random_arm_posterior(trial, draws=1, components=4, seed=visits + arm) for arm in range(2)]
    # Patterns with very different weights, so that drawing from the wrong pool shows.
    arms = [replace(arm, weights=arm.weights**6 / (arm.weights**6).sum(axis=-1, keepdims=True)) for arm in arms]
    computation = PseudoPeopleComputation(trial, [arm.take(np.zeros(COPIES, dtype=int)) for arm in arms])
    return trial, computation, [Mixture.of(trial, arm, fitted, 0) for arm, fitted in enumerate(arms)]


def fast(computation, assumptions, arm=1):
    return computation.visit_means(assumptions).means[:, arm].reshape(COPIES, -1)


def largest_z(draws, plain):
    mean, error = plain
    return np.nanmax(abs(draws.mean(axis=0) - mean) / np.hypot(error, draws.std(axis=0) / np.sqrt(COPIES)))


def path(delta, rho, steps):
    means = [0.0]
    for _ in range(steps):
        means.append(delta + rho * means[-1])
    return means[1:]


@pytest.mark.parametrize("visits", [2, 3, 5])
@pytest.mark.parametrize("scenario", ["NOIG", "IG", "BENCH", "CR", "J2R"])
def test_unshifted_scenarios(visits, scenario):
    _, computation, (control, active) = known_model(visits)
    difference = (fast(computation, Assumptions()) - fast(computation, Assumptions(), arm=0)).mean(axis=0)
    options = {"CR": {"donors": control}, "J2R": {"donors": control, "moved": difference}}.get(scenario, {})
    plain = simulate_means(active, PEOPLE, np.random.default_rng(1), scenario, **options)
    assert largest_z(fast(computation, Assumptions(scenario=scenario)), plain) < 4


@pytest.mark.parametrize(("visits", "baseline_cost"), [(2, True), (3, True), (3, False), (5, True)])
@pytest.mark.parametrize(("scenario", "rho"), [("MNAR-L", 0.1), ("MNAR-M", 0.5), ("MNAR-H", 0.9)])
def test_presets(visits, baseline_cost, scenario, rho):
    trial, computation, (_, active) = known_model(visits, baseline_cost)
    deltas = -0.5 * trial.shift_unit[0], 0.5 * trial.shift_unit[1]
    shifts = np.array([[path(delta, rho, visits) for delta in deltas]] * 2)
    plain = simulate_means(active, PEOPLE, np.random.default_rng(2), shifts=shifts)
    assert largest_z(fast(computation, Assumptions(scenario=scenario, sigma_utility=0, sigma_cost=0)), plain) < 4


@pytest.mark.parametrize("visits", [3, 5])
def test_custom_shifts_by_class_and_outcome(visits):
    _, computation, (_, active) = known_model(visits)
    assumptions = Assumptions(
        by_arm={"Treatment": {"delta_utility": -0.4, "delta_cost": 900}},
        unequal={"delta_utility": 0.3, "delta_cost": -1500},
        sigma_utility=0,
        sigma_cost=0,
        rho=0.7,
        rho_cost=-0.3,
    )
    shifts = np.array([[path(u, 0.7, visits), path(c, -0.3, visits)] for u, c in [(-0.4, 900), (0.3, -1500)]])
    plain = simulate_means(active, PEOPLE, np.random.default_rng(3), shifts=shifts)
    assert largest_z(fast(computation, assumptions), plain) < 4


def test_random_shifts_give_the_plain_spread():
    trial, computation, (_, active) = known_model(3)
    rng, sd, rho = np.random.default_rng(4), np.array(trial.shift_unit), 0.9
    plain = []
    for _ in range(COPIES):
        noise = rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], (2, 2))
        shifts = np.array([path(-0.5, rho, 2), path(0.5, rho, 2)]) * sd[:, None] + noise * sd[:, None]
        plain.append(simulate_means(active, 2000, rng, shifts=shifts)[0])
    draws = fast(computation, Assumptions(scenario="MNAR-H"))
    assert largest_z(draws, (np.mean(plain, axis=0), np.std(plain, axis=0) / np.sqrt(COPIES))) < 4
    assert draws.std(axis=0)[2:] == pytest.approx(np.std(plain, axis=0)[2:], rel=0.2)


def test_the_comparison_can_tell_the_scenarios_apart():
    _, computation, (_, active) = known_model(5)
    plain = simulate_means(active, PEOPLE, np.random.default_rng(1))
    for scenario in ("NOIG", "IG", "CR", "J2R", "MNAR-L"):
        assert largest_z(fast(computation, Assumptions(scenario=scenario)), plain) > 5


@pytest.mark.parametrize("visits", [3, 5])
def test_no_shift_is_exactly_the_benchmark(visits):
    _, computation, _ = known_model(visits)
    nothing = Assumptions(delta_utility=0, delta_cost=0, sigma_utility=0, sigma_cost=0)
    assert np.array_equal(fast(computation, nothing), fast(computation, Assumptions()))
    # And the approach to it is continuous, not a special case.
    assert fast(computation, nothing.replace(delta_utility=1e-9)) == pytest.approx(fast(computation, nothing), rel=1e-4)
