import numpy as np
import pytest

from engine import Assumptions, FitSettings, InputError, evaluate, fit, tipping_points
from engine.analysis.tipping.maps import arm_map, outcome_map
from engine.analysis.tipping.tornado import tornado
from engine.analysis.tipping.varying import is_impossible, with_delta
from tests.trials import simulated_trial

MNAR = Assumptions(scenario="MNAR")


@pytest.fixture(scope="module")
def three_arms():
    return fit(simulated_trial((0, 3, 12, 24), ("A", "B", "C"), dropout=0.3), FitSettings(components=4, draws=1000))


@pytest.mark.parametrize(
    "options", [{}, {"adjust_baseline": True, "rho": 0.9}, {"wtp": 20_000, "sigma_utility": 0, "sigma_cost": 0}]
)
def test_a_tipping_value_gives_zero_net_benefit(pbs_posterior, options):
    assumptions = MNAR.replace(shift_arms=["Intervention"], **options)
    (point,) = tipping_points(pbs_posterior, assumptions)
    for field in ("delta_utility", "delta_cost"):
        benefit = evaluate(pbs_posterior, assumptions.replace(**{field: getattr(point, field)})).net_benefit
        assert abs(benefit.mean) < 0.02 * benefit.sd


def test_each_arm_has_its_own_tipping_point(three_arms):
    assumptions = MNAR.replace(by_arm={"A": {"delta_utility": 0.1}}, unequal={"delta_utility": 0.2})
    points = tipping_points(three_arms, assumptions, arms=["A"])
    assert [point.arm for point in points] == ["B", "C"]
    for comparison, point in enumerate(points):
        tipped = MNAR.replace(by_arm={"A": {"delta_utility": point.delta_utility}})
        benefit = evaluate(three_arms, tipped).net_benefit
        assert abs(benefit.mean[comparison]) < 0.02 * benefit.sd[comparison]


def test_no_tipping_point_when_the_verdict_is_safe(pbs_posterior):
    (point,) = tipping_points(pbs_posterior, MNAR.replace(wtp=0))
    assert (point.delta_utility, point.delta_cost) == (None, None)


def test_an_unknown_arm_is_named(demo_posterior):
    with pytest.raises(InputError, match="no arm 'Nobody'"):
        tipping_points(demo_posterior, MNAR, arms=["Nobody"])


def assert_cells_match(posterior, tipping_map, comparison):
    assert tipping_map.probability.shape == (41, 41)
    assert np.ptp(tipping_map.probability) > 0.1
    for row, column in [(0, 40), *np.random.default_rng(0).integers(41, size=(12, 2))]:
        cell = tipping_map.assumptions_at(tipping_map.x.values[column], tipping_map.y.values[row])
        direct = evaluate(posterior, cell)
        assert tipping_map.probability[row, column] == pytest.approx(direct.p_cost_effective[comparison], abs=0.01)
        benefit, sd = direct.net_benefit.mean[comparison], direct.net_benefit.sd[comparison]
        assert tipping_map.net_benefit[row, column] == pytest.approx(benefit, abs=0.02 * sd)


@pytest.mark.parametrize("assumptions", [MNAR, Assumptions(adjust_baseline=True)])
def test_map_cells_match_direct_evaluation_on_pbs(pbs_posterior, assumptions):
    for outcome in (0, 1):
        assert_cells_match(pbs_posterior, arm_map(pbs_posterior, assumptions, outcome), 0)
    assert_cells_match(pbs_posterior, outcome_map(pbs_posterior, assumptions), 0)


def test_map_cells_match_with_three_arms_and_one_shifted(three_arms):
    assumptions = MNAR.replace(shift_arms=["C"])
    assert_cells_match(three_arms, arm_map(three_arms, assumptions, 0, comparison=1), 1)
    assert_cells_match(three_arms, outcome_map(three_arms, assumptions, comparison=1), 1)


def test_impossible_values_are_marked(pbs, pbs_posterior):
    def impossible(**shift):
        return is_impossible(pbs, evaluate(pbs_posterior, Assumptions().as_custom(pbs).replace(**shift)).left).tolist()

    assert impossible(delta_utility=-0.1, delta_cost=500) == [False, False]
    assert impossible(delta_utility=0.8) == impossible(delta_utility=-1.5) == [True, True]
    assert impossible(by_arm={"Control": {"delta_cost": -2000}}) == [True, False]
    region = arm_map(pbs_posterior, Assumptions(), 0).impossible
    assert not region[20, 20] and region[20, 40] and region[40, 20]


def test_setting_one_arm_leaves_an_unshifted_arms_other_values_at_zero(demo_posterior):
    trial = demo_posterior.trial
    changed = with_delta(MNAR.replace(shift_arms=["Intervention"]), trial, 0, -0.3, ["Usual care"])
    deltas, sigmas = changed.shift_table(trial)
    assert deltas[0].tolist() == [[-0.3, 0]] * 2 and not sigmas[0].any()
    assert np.array_equal(deltas[1], MNAR.shift_table(trial)[0][1])


def test_tornado_is_sorted_and_points_the_right_way(three_arms):
    bars = tornado(three_arms, MNAR, comparison=1)
    slope = {(bar.option, bar.part): bar.net_benefits[1] - bar.net_benefits[0] for bar in bars}
    assert [abs(value) for value in slope.values()] == sorted(map(abs, slope.values()), reverse=True)
    assert slope["delta_utility", "C"] > 0 > slope["delta_utility", "A"]
    assert slope["delta_cost", "C"] < 0 < slope["delta_cost", "A"]
    assert ("discount", None) in slope and ("delta_cost", "B") not in slope
