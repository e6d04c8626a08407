"""The awkward shapes that real trials have: each is read from a file, fitted, and evaluated under every scenario."""

import csv
from functools import cache

import numpy as np
import pytest

import engine
from engine import Assumptions, FitSettings
from engine.assumptions import SCENARIOS
from engine.trial.patterns import completeness
from engine.types import COST, UTILITY
from tests.trials import simulated_trial

PEOPLE = 80

# The dropout rate, then edits of an array of shape (arms, people, visits, 2).
SHAPES = {
    "no baseline cost": (0.2, [(np.s_[:, :, 0, COST], np.nan)]),
    "people with no utility": (0.2, [(np.s_[:, :6, :, UTILITY], np.nan)]),
    "people with no cost": (0.2, [(np.s_[:, :6, :, COST], np.nan)]),
    "people with nothing": (0.2, [(np.s_[:, :6], np.nan)]),
    "no dropout in one arm": (0.0, [(np.s_[1, :16, 1:], np.nan)]),
    "no dropout at all": (0.0, []),
    "half drop out": (0.0, [(np.s_[:, :20, 1:], np.nan), (np.s_[:, 20:40, 2:], np.nan)]),
    "a constant cost": (0.0, [(np.s_[1, :, 1, COST], 1250.0), (np.s_[:, :8, 1:], np.nan), (np.s_[:, 8:16, 2], np.nan)]),
    "a cost of nothing": (0.0, [(np.s_[0, :, 2, COST], 0.0), (np.s_[:, :16, 2], np.nan)]),
}


def shaped_values(shape):
    dropout, edits = SHAPES[shape]
    values = np.stack([arm.outcomes for arm in simulated_trial(people=PEOPLE, dropout=dropout, seed=3).arms]).round(3)
    for where, value in edits:
        values[where] = value
    return values


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    @cache
    def fit(shape):
        path = tmp_path_factory.mktemp("shapes") / "trial.csv"
        with path.open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["id", "arm", "month", "utility", "cost"])
            for arm, people in zip(("Control", "Treatment"), shaped_values(shape), strict=True):
                for person, visits in enumerate(people):
                    for month, pair in zip((0, 6, 12), visits, strict=True):
                        writer.writerow([f"{arm}{person}", arm, month, *("" if np.isnan(v) else v for v in pair)])
        return engine.fit(engine.read_trial(path), FitSettings(draws=1000))

    return fit


@pytest.mark.parametrize("shape", SHAPES)
def test_everyone_stays_in_and_the_fit_converges(fitted, shape):
    posterior = fitted(shape)
    np.testing.assert_array_equal([arm.outcomes for arm in posterior.trial.arms], shaped_values(shape))
    assert posterior.diagnostics.warnings == ()


@pytest.mark.parametrize("shape", SHAPES)
def test_every_scenario_is_finite_and_in_range(fitted, shape):
    posterior = fitted(shape)
    trial = posterior.trial
    for scenario in SCENARIOS:
        for adjusted in (False, True):
            results = engine.evaluate(posterior, Assumptions(scenario=scenario, adjust_baseline=adjusted))
            assert np.isfinite(results.means[:, :, trial.collected]).all(), scenario
            qalys, costs = results.totals.mean.T
            assert ((qalys > 0.3) & (qalys < 0.8)).all(), scenario
            assert ((costs > 500) & (costs < 3500)).all(), scenario
            assert (results.totals.upper > results.totals.lower).all(), scenario
            assert 0 <= results.p_cost_effective[0] <= 1, scenario
            assert 0 <= results.decision.evpi(25_000) < np.inf, scenario


@pytest.mark.parametrize("shape", SHAPES)
def test_the_benchmark_recovers_the_observed_means(fitted, shape):
    """People go missing completely at random here, so the observed means are unbiased."""
    posterior = fitted(shape)
    trial, means = posterior.trial, engine.evaluate(posterior).visit_means.mean
    for arm, estimated in zip(trial.arms, means, strict=True):
        counts = (~np.isnan(arm.outcomes)).sum(axis=0).clip(1)
        gaps = np.abs(estimated - arm.observed_mean) / (np.array(trial.shift_unit) / np.sqrt(counts))
        assert gaps[trial.collected].max() < 2


@pytest.mark.parametrize("shape", SHAPES)
def test_a_shift_moves_each_arm_by_as_much_as_it_has_dropouts(fitted, shape):
    posterior = fitted(shape)
    shifted = Assumptions(delta_utility=-0.2, delta_cost=0, sigma_utility=0, sigma_cost=0, rho=0)
    moved = (engine.evaluate(posterior, shifted).means - engine.evaluate(posterior).means)[:, :, -1, UTILITY].mean(0)
    for arm, move in zip(posterior.trial.arms, moved, strict=True):
        direct = -0.2 * np.isnan(arm.utility[:, -1]).mean()
        # An earlier shift also carries forward through the history, by less than its own size.
        assert 2 * direct - 0.003 < move < 0.9 * direct + 1e-9


@pytest.mark.parametrize(
    ("shape", "counted"),
    [("people with no utility", (6, 0, 0)), ("people with no cost", (0, 6, 0)), ("people with nothing", (6, 6, 6))],
)
def test_people_with_no_values_are_counted(fitted, shape, counted):
    trial = fitted(shape).trial
    for count in (completeness(trial, arm) for arm in trial.arms):
        assert (count.people, count.no_utility, count.no_cost, count.nothing) == (PEOPLE, *counted)


@pytest.mark.parametrize(
    ("shape", "cell", "value"), [("a constant cost", (1, 1), 1250), ("a cost of nothing", (0, 2), 0)]
)
def test_a_constant_cost_is_estimated_at_its_value(fitted, shape, cell, value):
    posterior = fitted(shape)
    estimate = engine.evaluate(posterior).visit_means.at(*cell, COST)
    assert estimate == {"mean": value, "sd": 0, "lower": value, "upper": value}


def test_asking_for_a_baseline_cost_that_was_never_collected_gives_no_nan(fitted):
    try:
        results = engine.evaluate(fitted("no baseline cost"), Assumptions(include_baseline_cost=True))
    except engine.InputError as refusal:
        assert "baseline" in str(refusal)
    else:
        assert np.isfinite(results.totals.mean).all()
