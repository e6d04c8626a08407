"""From assumptions to every arm's visit means, by completing the trial's own people and averaging them."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.assumptions import Assumptions
from engine.gcomp.complete_cases import complete_cases_of
from engine.gcomp.people.averaging import Averaging, Share
from engine.gcomp.people.bootstrap import Bootstrap
from engine.gcomp.people.completion import Completion
from engine.gcomp.people.estimators import AdjustedMeans, Estimator, PlainMeans
from engine.gcomp.requests import REMEMBERED_ARM_RESULTS, ArmRequest, VisitMeans, arm_requests
from engine.lanes import WIDTH
from engine.model.posterior import ArmDraws, Shelf
from engine.scenarios import Donors
from engine.trial.trial import Trial
from engine.types import BoolArray, FloatArray, IntArray

# Dropouts × variables × components × draws, above which a preview works on only some of the draws.
_MOST_PREVIEW_WORK = 4e8


class _Analysis(NamedTuple):
    """Who counts, and what each outcome is adjusted for."""

    complete_cases: bool
    adjusted: tuple[bool, ...]
    imputed_baselines: bool


class _Groups(NamedTuple):
    """One arm's people who count, by how much of the work an assumption can change."""

    observed: IntArray
    with_gaps: IntArray
    dropouts: IntArray


class _Prepared(NamedTuple):
    averaging: Averaging
    groups: list[_Groups]
    observed: list[Share]


class PeopleComputation:
    """The `Computation` of `dpm-scores`."""

    def __init__(self, trial: Trial, posteriors: Sequence[ArmDraws], seed: int, shelf: Shelf | None = None) -> None:
        self._trial, self._seed, self._draws = trial, seed, len(posteriors[0].intercept)
        self.completion = Completion(trial, posteriors, seed, shelf, self._benchmark_means)
        self._arms = self.completion.arms
        self._blocks, self._design = self._arms[0].blocks, self._arms[0].scored.design
        # Exactly single-precision numbers, so that taking them off in the kernel and adding them back cancel.
        self._centres = np.array([arm.observed_mean[trial.collected] for arm in trial.arms], np.float32).astype(float)
        work = sum(arm.has_left.any(axis=1).sum() * arm.fitted.intercept.size for arm in self._arms)
        self._preview_stride = max(1, min(math.ceil(work / _MOST_PREVIEW_WORK), len(self._blocks) // 8))
        self._prepared = lru_cache(4)(self._prepare)
        self._share = lru_cache(REMEMBERED_ARM_RESULTS)(self._compute_share)

    def visit_means(self, assumptions: Assumptions, error_allowance: float = 1.0) -> VisitMeans:
        """There is no simulation error to trade for speed, but a large trial's preview uses fewer draws of Δ."""
        requests, analysis = arm_requests(self._trial, assumptions), self._analysis_for(assumptions)
        prepared = self._prepared(analysis)
        stride = self._preview_stride if math.isinf(error_allowance) and any(r.shift for r in requests) else 1
        sums, balanced = np.zeros((2, *self._centres.shape, len(self._blocks) * WIDTH))
        paths = []
        for request, groups, observed in zip(requests, prepared.groups, prepared.observed, strict=True):
            shares = [
                self._share(group, own, analysis, stride if own.shift else 1)
                for group, own in (("with_gaps", request.for_gaps), ("dropouts", request))
            ]
            person_means = np.full(self._arms[request.arm].observed.shape, np.nan)
            for people, share in zip(groups, [observed, *shares], strict=True):
                sums += share.sums
                balanced += share.steady
                person_means[people] = share.person_means
            paths.append(self._left_and_stayed(person_means, self._arms[request.arm].has_left))
        left, stayed = (self._by_visit(np.array(path)) for path in zip(*paths, strict=True))
        means, balanced = (each[..., : self._draws].transpose(2, 0, 1) for each in (sums, balanced))
        return VisitMeans(self._by_visit(means + self._centres), left, stayed, stride == 1, self._by_visit(balanced))

    def _analysis_for(self, assumptions: Assumptions) -> _Analysis:
        adjusted = tuple((self._trial.collected[0] & assumptions.adjusted_baselines).tolist())
        imputed = any(adjusted) and assumptions.rule.donors is Donors.IMPUTATIONS
        return _Analysis(assumptions.is_complete_cases, adjusted, imputed)

    def _benchmark_means(self) -> FloatArray:
        """Without known costs, shape (draws, arms, visits, 2)."""
        known = np.array([arm.known_cost.mean(axis=0) for arm in self._trial.arms])
        return self.visit_means(Assumptions()).means - np.stack([0 * known, known], axis=-1)

    def _compute_share(self, group: str, request: ArmRequest, analysis: _Analysis, stride: int) -> Share:
        prepared, blocks = self._prepared(analysis), np.ascontiguousarray(self._blocks[::stride])
        people = getattr(prepared.groups[request.arm], group)
        share = prepared.averaging.of_completed(request.arm, people, self.completion.completer(request), blocks)
        if stride == 1:
            return share
        # What the shift changes in one block of draws stands in for the blocks that were passed over.
        unshifted = self._share(group, request._replace(shift=None), analysis, 1).sums
        by_block = unshifted.reshape(*unshifted.shape[:2], -1, WIDTH)
        change = share.sums.reshape(*unshifted.shape[:2], -1, WIDTH) - by_block[:, :, blocks]
        return share._replace(sums=(by_block + change[:, :, self._blocks // stride]).reshape(unshifted.shape))

    def _prepare(self, analysis: _Analysis) -> _Prepared:
        members = [
            complete_cases_of(self._trial, index) if analysis.complete_cases else np.arange(arm.n)
            for index, arm in enumerate(self._trial.arms)
        ]
        bootstrap = Bootstrap(members, self._draws, self._seed)
        plain = PlainMeans(bootstrap)
        estimators: list[Estimator] = [
            AdjustedMeans(bootstrap, self.completion.baselines(outcome, analysis.imputed_baselines))
            if adjust
            else plain
            for outcome, adjust in enumerate(analysis.adjusted)
        ]
        prepared = _Prepared(Averaging(estimators, self._design.outcome, self._centres, bootstrap.width), [], [])
        for index, (arm, people) in enumerate(zip(self._arms, members, strict=True)):
            has_left, is_incomplete = arm.has_left[people].sum(axis=1) > 0, arm.is_incomplete[people]
            groups = _Groups(people[~is_incomplete], people[is_incomplete & ~has_left], people[has_left])
            prepared.groups.append(groups)
            prepared.observed.append(prepared.averaging.of_fixed(index, groups.observed, arm.observed[groups.observed]))
        return prepared

    def _left_and_stayed(self, person_means: FloatArray, has_left: BoolArray) -> tuple[FloatArray, FloatArray]:
        """At baseline, people are grouped by whether they will leave."""
        outcome = self._design.outcome
        last_of_outcome = np.where(outcome[:, None] == outcome, np.arange(len(outcome)), 0).max(axis=1)
        grouped = np.where(self._design.visit == 0, has_left[:, last_of_outcome], has_left)
        counted, values = ~np.isnan(person_means), np.nan_to_num(person_means)
        with np.errstate(invalid="ignore"):
            left, stayed = ((values * own).sum(axis=0) / (counted & own).sum(axis=0) for own in (grouped, ~grouped))
        return left, stayed

    def _by_visit(self, values: FloatArray) -> FloatArray:
        """Split the last axis into (visits, 2), with NaN for what was not collected."""
        by_visit = np.full((*values.shape[:-1], self._trial.visits, 2), np.nan)
        by_visit[..., self._trial.collected] = values
        return by_visit
