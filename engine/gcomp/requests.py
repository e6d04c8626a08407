"""What G-computation is asked and what it answers, under any working model."""

from typing import NamedTuple, Protocol

import numpy as np

from engine.assumptions import Assumptions
from engine.gcomp.shifts import draw_shifts
from engine.scenarios import Donors, History
from engine.trial.trial import Trial
from engine.types import FloatArray

REMEMBERED_ARM_RESULTS = 64


class VisitMeans(NamedTuple):
    """The fields of the same names in `Results`."""

    means: FloatArray
    left: FloatArray
    stayed: FloatArray
    exact: bool


class Computation(Protocol):
    """The live half of Dropsense, for one fitted trial. Safe to call from several threads."""

    def visit_means(self, assumptions: Assumptions, error_allowance: float = 1.0) -> VisitMeans:
        """`error_allowance` is how many times the usual Monte Carlo variance will do; a preview's is infinite."""


class ShiftPrior(NamedTuple):
    """One arm's. Δ0 and σ are in the data's units, by class of pattern and outcome."""

    delta: tuple[float, ...]
    sigma: tuple[float, ...]
    rho: tuple[float, ...]
    arm_correlation: float

    def draws(self, innovations: FloatArray, arm: int) -> FloatArray:
        """Δ, shape (draws, 2 classes, 2 outcomes, steps)."""
        delta, sigma = np.reshape(self.delta, (2, 2)), np.reshape(self.sigma, (2, 2))
        return draw_shifts(innovations, arm, delta, sigma, np.array(self.rho), self.arm_correlation)


class ArmRequest(NamedTuple):
    """All that one arm's completed values depend on, so that only the arms that changed are worked out again."""

    arm: int
    donors: Donors
    history: History = History.OWN_VALUES
    shift: ShiftPrior | None = None


def arm_requests(trial: Trial, assumptions: Assumptions) -> list[ArmRequest]:
    rule = assumptions.rule
    requests = [ArmRequest(arm, rule.donors, rule.history) for arm in range(len(trial.arms))]
    if rule.donors is Donors.CONTROL:
        requests[0] = ArmRequest(0, Donors.NEAREST_PATTERNS)
    if rule.shifted:
        for arm, (delta, sigma) in enumerate(zip(*assumptions.shift_table(trial), strict=True)):
            if delta.any() or sigma.any():
                prior = ShiftPrior(tuple(delta.flat), tuple(sigma.flat), assumptions.rhos, assumptions.arm_correlation)
                requests[arm] = requests[arm]._replace(shift=prior)
    return requests
