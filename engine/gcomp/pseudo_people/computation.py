"""From assumptions to every arm's visit means, recomputing only the arms that changed."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.assumptions import Assumptions
from engine.gcomp.complete_cases import bootstrap_complete_cases
from engine.gcomp.pseudo_people.arm import ArmMeans
from engine.gcomp.pseudo_people.baseline import adjust_for_baseline, mixture_slopes
from engine.gcomp.shifts import draw_shifts, shift_innovations
from engine.model.published.posterior import ArmPosterior
from engine.trial.trial import Trial
from engine.types import FloatArray

_REMEMBERED_ARM_RESULTS = 64


class _ArmRequest(NamedTuple):
    """All that one arm's means depend on. Δ0 and σ are in SDs, by class of pattern and outcome."""

    arm: int
    restriction: str
    delta: tuple[float, ...] = ()
    sigma: tuple[float, ...] = ()
    rho: tuple[float, ...] = ()
    arm_correlation: float = 0.0
    error_allowance: float = 1.0


class VisitMeans(NamedTuple):
    """The fields of the same names in `Results`."""

    means: FloatArray
    left: FloatArray
    stayed: FloatArray
    exact: bool


class GComputation:
    """The live half of Dropsense, for one fitted trial. Safe to call from several threads."""

    def __init__(
        self, trial: Trial, posteriors: Sequence[ArmPosterior], seed: int = 0, shift_seed: int | None = None
    ) -> None:
        """`seed` fixes the pseudo-people and, unless `shift_seed` does, the draws of Δ."""
        self._trial, self._seed, self._draws = trial, seed, len(posteriors[0].intercept)
        self.arms = [ArmMeans(trial, arm, posterior, seed) for arm, posterior in enumerate(posteriors)]
        shift_seed = seed if shift_seed is None else shift_seed
        self._innovations = shift_innovations(shift_seed, len(self.arms), self._draws, trial.visits - 1)
        self._arm_means = lru_cache(_REMEMBERED_ARM_RESULTS)(self._compute_arm_means)
        self._unshifted_means = lru_cache(self._compute_unshifted_means)
        self._bootstrap = lru_cache(lambda arm: bootstrap_complete_cases(trial, arm, self._draws, seed))
        self._slopes = lru_cache(self._compute_slopes)

    def visit_means(self, assumptions: Assumptions, error_allowance: float = 1.0) -> VisitMeans:
        """`error_allowance` allows MNAR that many times fewer pseudo-people than it needs; see `ArmMeans.shifted`."""
        by_arm, exact = zip(*map(self._arm_means, self._requests(assumptions, error_allowance)), strict=True)
        means = self._by_visit(np.stack(by_arm, axis=1))
        if assumptions.scenario == "CC":
            stayed = means.mean(axis=0)
            left = np.full_like(stayed, np.nan)
        else:
            paths = np.array([arm.left_and_stayed(draws) for arm, draws in zip(self.arms, by_arm, strict=True)])
            left, stayed = self._by_visit(paths[:, 0]), self._by_visit(paths[:, 1])
        if any(assumptions.adjusted_baselines):
            people = np.array([arm.n for arm in self._trial.arms], dtype=float)
            slopes = self._slopes(assumptions.scenario == "CC") * assumptions.adjusted_baselines
            means = adjust_for_baseline(means, slopes, people)
        return VisitMeans(means, left, stayed, all(exact))

    def monte_carlo_error(self) -> float:
        """The pilot's estimate of BENCH's largest error per draw, as a share of the posterior SD."""
        return max(arm.unshifted_error for arm in self.arms)

    def _requests(self, assumptions: Assumptions, error_allowance: float) -> list[_ArmRequest]:
        if not assumptions.is_mnar:
            return [_ArmRequest(arm, assumptions.scenario) for arm in range(len(self.arms))]
        deltas, sigmas = (table / self._trial.shift_unit for table in assumptions.shift_table(self._trial))
        rhos, correlation = assumptions.rhos, assumptions.arm_correlation
        return [
            _ArmRequest(arm, "MNAR", tuple(delta.ravel()), tuple(sigma.ravel()), rhos, correlation, error_allowance)
            for arm, (delta, sigma) in enumerate(zip(deltas, sigmas, strict=True))
        ]

    def _compute_arm_means(self, request: _ArmRequest) -> tuple[FloatArray, bool]:
        """The means, and whether they are exact."""
        if request.restriction != "MNAR":
            return self._unshifted_means(request.arm, request.restriction), True
        delta, sigma, rho = np.reshape(request.delta, (2, 2)), np.reshape(request.sigma, (2, 2)), np.array(request.rho)
        shifts = draw_shifts(self._innovations, request.arm, delta, sigma, rho, request.arm_correlation)
        return self.arms[request.arm].shifted(shifts, request.error_allowance)

    def _compute_unshifted_means(self, index: int, restriction: str) -> FloatArray:
        arm = self.arms[index]
        match restriction:
            case "NOIG":
                return arm.working_model
            case "IG":
                return arm.available_cases
            case "CC":
                return self._bootstrap(index)[0]
            case "CR" | "J2R" if index > 0:
                return arm.following(self.arms[0], jump=restriction == "J2R")
        return arm.benchmark

    def _compute_slopes(self, complete_cases: bool) -> FloatArray:
        slopes = [
            self._bootstrap(index)[1]
            if complete_cases
            else mixture_slopes(arm.posterior, arm.component_means, arm.observed_weights)
            for index, arm in enumerate(self.arms)
        ]
        return self._by_visit(np.stack(slopes, axis=1))

    def _by_visit(self, values: FloatArray) -> FloatArray:
        """Split the last axis into (visits, 2), with NaN for a baseline cost that was not collected."""
        return np.where(self._trial.collected, values.reshape(*values.shape[:-1], -1, 2), np.nan)
