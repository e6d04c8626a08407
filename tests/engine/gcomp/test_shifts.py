import numpy as np
import pytest

from engine.elicitation import delta_and_sigma
from engine.errors import InputError
from engine.gcomp.shifts import draw_shifts, shift_innovations

INNOVATIONS = shift_innovations(seed=1, arms=3, draws=40_000, steps=4)
DELTA, SIGMA = np.array([[-1.0, 2.0], [0.5, 0.0]]), np.array([[1.0, 3.0], [0.5, 2.0]])
RHO = np.array([0.8, -0.4])


def test_mean_sd_and_copula():
    shifts = draw_shifts(INNOVATIONS, 0, DELTA, SIGMA, RHO, 0.0)
    step = np.arange(1, 5)
    for outcome, rho in enumerate(RHO):
        assert shifts[:, 0, outcome].mean(axis=0) == pytest.approx(DELTA[0, outcome] * (1 - rho**step) / (1 - rho))
        assert shifts[:, 1, outcome].std(axis=0) == pytest.approx(SIGMA[1, outcome], rel=0.02)
        assert np.corrcoef(shifts[:, 0, outcome].T) == pytest.approx(rho ** abs(step - step[:, None]), abs=0.03)
    assert np.corrcoef(shifts[..., 0].reshape(-1, 4).T) == pytest.approx(np.eye(4), abs=0.03)


@pytest.mark.parametrize("correlation", [0, 0.6, 1])
def test_correlation_between_arms(correlation):
    by_arm = np.array([draw_shifts(INNOVATIONS, arm, DELTA, SIGMA, RHO, correlation)[:, 0, 0, 2] for arm in range(3)])
    assert np.corrcoef(by_arm)[np.triu_indices(3, 1)] == pytest.approx(correlation, abs=0.03)
    assert by_arm.std(axis=1) == pytest.approx(1, rel=0.02)


def test_an_experts_range_holds_95_percent_of_the_first_shift():
    delta, sigma = delta_and_sigma(-0.3, 0.05)
    first = draw_shifts(INNOVATIONS, 0, np.full((2, 2), delta), np.full((2, 2), sigma), RHO, 0.0)[..., 0]
    assert np.quantile(first, [0.025, 0.975]) == pytest.approx([-0.3, 0.05], abs=0.003)
    with pytest.raises(InputError, match="lower end"):
        delta_and_sigma(0.1, -0.1)
