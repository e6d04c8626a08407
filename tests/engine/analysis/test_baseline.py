import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from engine import Arm, Trial
from engine.analysis.baseline import cost_imbalance


def trial_with(*baseline_costs):
    arms = [
        Arm(f"Arm {index}", np.full((len(costs), 2), 0.5), np.column_stack([costs, np.ones(len(costs))]))
        for index, costs in enumerate(baseline_costs)
    ]
    return Trial((0, 12), arms)


def skewed(rng, people):
    """A third are zero, and the rest log-normal with a very long tail."""
    return np.exp(rng.normal(6, 2, people)).round(-1) * (rng.random(people) > 1 / 3)


def test_it_is_wilcoxons_test_allowing_for_the_number_of_arms():
    rng = np.random.default_rng(0)
    control, same, dearer = skewed(rng, 80), skewed(rng, 60), skewed(rng, 70) + 20
    found = cost_imbalance(trial_with(np.append(control, np.nan), same, dearer))
    expected = mannwhitneyu(dearer, control, use_continuity=False, method="asymptotic").pvalue
    assert (found.arm, found.p_value) == (2, pytest.approx(2 * expected))


def test_skewed_costs_are_seldom_warned_about_unless_one_arm_pays_for_something():
    rng = np.random.default_rng(1)
    pairs = [(skewed(rng, 100), skewed(rng, 100)) for _ in range(300)]
    assert sum(cost_imbalance(trial_with(*pair)).is_beyond_chance for pair in pairs) <= 9
    assert all(cost_imbalance(trial_with(control, other + 1000)).is_beyond_chance for control, other in pairs[:30])


def test_costs_that_are_absent_or_never_vary_say_nothing():
    assert cost_imbalance(trial_with([np.nan] * 3, [np.nan] * 3)) is None
    assert cost_imbalance(trial_with([0] * 3, [0] * 3)).p_value == 1
