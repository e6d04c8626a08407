import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.economics.totals import cost_weights, qaly_weights


def test_the_worked_example_in_the_method_page():
    months, utility, cost = (0, 6, 18, 30), [0.5, 0.6, 0.8, 0.7], [900, 1000, 2000, 3000]
    first, second, third = 0.275 + 0.325, 0.375 + 0.3875, 0.3625
    assert qaly_weights(months, 0.035) @ utility == pytest.approx(first + second / 1.035 + third / 1.035**2)
    assert cost_weights(months, 0.035) @ cost == pytest.approx(2000 + 2500 / 1.035 + 1500 / 1.035**2)
    assert cost_weights(months, include_baseline=True) @ cost == pytest.approx(6900)


def test_the_first_year_is_not_discounted():
    assert qaly_weights((0, 6, 12), 0.035).tolist() == [0.25, 0.5, 0.25]
    assert cost_weights((0, 6, 12), 0.035).tolist() == [0, 1, 1]


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(st.integers(0, 120), min_size=2, max_size=12, unique=True), st.floats(0, 0.1))
def test_qalys_are_the_discounted_area_under_the_line(months, rate):
    months = sorted(months)
    utility = np.cos(months)
    midpoints = months[0] + (np.arange(20 * (months[-1] - months[0])) + 0.5) / 20
    area = (np.interp(midpoints, months, utility) / (1 + rate) ** ((midpoints - months[0]) // 12)).sum() / 240
    assert qaly_weights(months, rate) @ utility == pytest.approx(area)
