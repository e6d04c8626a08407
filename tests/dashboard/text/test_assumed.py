import pytest

from dashboard.text.assumed import assumptions_sentence
from engine import Assumptions
from engine.assumptions import SCENARIOS
from tests.trials import simulated_trial

TRIAL = simulated_trial(months=(0, 12, 24), names=("Control", "Drug", "Surgery"))

# For every setting, a value and the words that must then appear.
SETTINGS = {
    "scenario": ("MNAR-H", "ρ = 0.9"),
    "delta_utility": (-0.21, "utility 0.210 lower"),
    "delta_cost": (-1234, "costs £1,234 lower"),
    "sigma_utility": (0.07, "(σ 0.070)"),
    "sigma_cost": (321, "(σ £321)"),
    "rho": (-0.3, "ρ = −0.3"),
    "rho_cost": (0.8, "ρ = 0.5 for utility and 0.8 for costs"),
    "shift_arms": (("Drug",), "no shift in the control arm and Surgery"),
    "by_arm": ({"Surgery": {"delta_cost": 77, "sigma_cost": 0}}, "costs £77 higher (σ £0) in Surgery"),
    "unequal": ({"delta_utility": 0.4}, "if the two stop at different visits, utility 0.400 higher"),
    "arm_correlation": (0.6, "correlation 0.6"),
    "wtp": (30_000, "£30,000"),
    "adjust_baseline": (True, "are adjusted for baseline"),
    "discount": (0.035, "at 3.5% a year"),
    "discount_qaly": (0.015, "1.5% a year for QALYs and 0% for costs"),
    "include_baseline_cost": (True, "include baseline cost"),
}


def said(**options):
    return assumptions_sentence(Assumptions(**{"scenario": "MNAR", **options}), TRIAL).replace("\u00a0", " ")


@pytest.mark.parametrize("name", Assumptions.model_fields)
def test_every_setting_is_mentioned(name):
    value, words = SETTINGS[name]
    assert words in said(**{name: value})
    assert words not in said()


def test_each_scenario_reads_differently_and_noig_is_called_prior_driven():
    sentences = {said(scenario=scenario).partition(": ")[2] for scenario in SCENARIOS if scenario != "MNAR"}
    assert len(sentences) == len(SCENARIOS) - 1
    assert "driven by the prior" in said(scenario="NOIG")
