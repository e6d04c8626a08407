"""From assumptions to every arm's visit means, by completing the trial's own people and averaging them."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.assumptions import Assumptions
from engine.gcomp.complete_cases import complete_cases_of
from engine.gcomp.people.arm import ArmPeople
from engine.gcomp.people.averaging import Averaging, Completer, Share
from engine.gcomp.people.bootstrap import Bootstrap, chunks
from engine.gcomp.people.estimators import AdjustedMeans, Baseline, Estimator, PlainMeans
from engine.gcomp.requests import REMEMBERED_ARM_RESULTS, ArmRequest, VisitMeans, arm_requests
from engine.gcomp.shifts import shift_innovations
from engine.lanes import WIDTH
from engine.model.posterior import ArmDraws
from engine.scenarios import Donors
from engine.trial.trial import Trial
from engine.types import BoolArray, FloatArray, IntArray

# Leavers × variables × components × draws, above which a preview works on only some of the draws.
_MOST_PREVIEW_WORK = 4e8


class _Analysis(NamedTuple):
    """Who counts, and which outcomes are adjusted for their baselines."""

    complete_cases: bool
    adjusted: tuple[bool, ...]


class _Prepared(NamedTuple):
    """What no assumption about dropouts can change."""

    averaging: Averaging
    leavers: list[IntArray]
    sums: FloatArray  # of everyone else, shape (arms, variables, draws)
    person_means: list[FloatArray]  # by arm, shape (people, variables); NaN for leavers


class PeopleComputation:
    """The `Computation` of `dpm-scores`."""

    def __init__(self, trial: Trial, posteriors: Sequence[ArmDraws], seed: int) -> None:
        self._trial, self._seed, self._draws = trial, seed, len(posteriors[0].intercept)
        self.arms = [ArmPeople(trial, arm, fitted, seed) for arm, fitted in enumerate(posteriors)]
        self._blocks, self._design = self.arms[0].blocks, self.arms[0].scored.design
        # Exactly single-precision numbers, so that taking them off in the kernel and adding them back cancel.
        self._centres = np.array([arm.observed_mean[trial.collected] for arm in trial.arms], np.float32).astype(float)
        self._innovations = shift_innovations(seed, len(self.arms), self._draws, trial.visits - 1)
        work = sum(arm.has_left.any(axis=1).sum() * arm.fitted.intercept.size for arm in self.arms)
        self._preview_stride = max(1, min(math.ceil(work / _MOST_PREVIEW_WORK), len(self._blocks) // 8))
        self._prepared = lru_cache(4)(self._prepare)
        self._leavers_share = lru_cache(REMEMBERED_ARM_RESULTS)(self._compute_leavers_share)

    def visit_means(self, assumptions: Assumptions, error_allowance: float = 1.0) -> VisitMeans:
        """There is no simulation error to trade for speed, but a large trial's preview uses fewer draws of Δ."""
        requests = arm_requests(self._trial, assumptions)
        adjusted = tuple((self._trial.collected[0] & assumptions.adjusted_baselines).tolist())
        analysis = _Analysis(requests[0].donors is Donors.NOBODY, adjusted)
        prepared = self._prepared(analysis)
        stride = self._preview_stride if math.isinf(error_allowance) and any(r.shift for r in requests) else 1
        sums, paths = prepared.sums + self._centres[..., None], []
        for request, leavers, person_means in zip(requests, prepared.leavers, prepared.person_means, strict=True):
            if len(leavers):
                share = self._leavers_share(request, analysis, stride if request.shift else 1)
                sums += share.sums
                person_means = person_means.copy()
                person_means[leavers] = share.person_means
            paths.append(self._left_and_stayed(person_means, self.arms[request.arm].has_left))
        left, stayed = (self._by_visit(np.array(path)) for path in zip(*paths, strict=True))
        return VisitMeans(self._by_visit(sums[..., : self._draws].transpose(2, 0, 1)), left, stayed, stride == 1)

    def completer(self, request: ArmRequest) -> Completer:
        delta = request.shift.draws(self._innovations, request.arm) if request.shift else None
        return self.arms[request.arm].completer(request.donors, request.history, self.arms[0], delta)

    def _compute_leavers_share(self, request: ArmRequest, analysis: _Analysis, stride: int) -> Share:
        prepared = self._prepared(analysis)
        blocks = np.ascontiguousarray(self._blocks[::stride])
        share = prepared.averaging.of_completed(
            request.arm, prepared.leavers[request.arm], self.completer(request), blocks
        )
        if stride == 1:
            return share
        # What the shift changes in one block of draws stands in for the blocks that were passed over.
        unshifted = self._leavers_share(request._replace(shift=None), analysis, 1).sums
        by_block = unshifted.reshape(*unshifted.shape[:2], -1, WIDTH)
        change = share.sums.reshape(*unshifted.shape[:2], -1, WIDTH) - by_block[:, :, blocks]
        return share._replace(sums=(by_block + change[:, :, self._blocks // stride]).reshape(unshifted.shape))

    def _prepare(self, analysis: _Analysis) -> _Prepared:
        members = [
            complete_cases_of(self._trial, index) if analysis.complete_cases else np.arange(arm.n)
            for index, arm in enumerate(self._trial.arms)
        ]
        bootstrap = Bootstrap(members, len(self._blocks), self._seed)
        plain = PlainMeans(bootstrap)
        estimators: list[Estimator] = [
            AdjustedMeans(bootstrap, [self._baseline(arm, outcome) for arm in range(len(members))]) if adjust else plain
            for outcome, adjust in enumerate(analysis.adjusted)
        ]
        averaging = Averaging(estimators, self._design.outcome, self._centres)
        prepared = _Prepared(averaging, [], np.zeros((*self._centres.shape, bootstrap.draws)), [])
        for index, (arm, people) in enumerate(zip(self.arms, members, strict=True)):
            has_left, is_incomplete = arm.has_left[people].any(axis=1), arm.is_incomplete[people]
            whole, gappy = people[~is_incomplete], people[is_incomplete & ~has_left]
            shares = (
                averaging.of_observed(index, whole, arm.observed, bootstrap.draws),
                averaging.of_completed(index, gappy, self._gap_filler(index), self._blocks),
            )
            person_means = np.full(arm.observed.shape, np.nan)
            for group, share in zip((whole, gappy), shares, strict=True):
                prepared.sums[:] += share.sums
                person_means[group] = share.person_means
            prepared.leavers.append(people[has_left])
            prepared.person_means.append(person_means)
        return prepared

    def _gap_filler(self, arm: int) -> Completer:
        """Gaps are the same under every scenario."""
        return self.completer(ArmRequest(arm, Donors.NEAREST_PATTERNS))

    def _baseline(self, arm: int, outcome: int) -> Baseline:
        variable = int(np.flatnonzero(self._design.outcome == outcome)[0])
        mean = self.arms[arm].observed[:, variable].copy()
        missing, fill = np.flatnonzero(np.isnan(mean)), self._gap_filler(arm)
        observed = np.zeros((1, len(self._blocks) * WIDTH), dtype=np.float32)
        drawn = np.vstack([observed, *(fill(people, self._blocks)[:, variable].copy() for people in chunks(missing))])
        row, means = np.zeros(len(mean), dtype=np.int64), drawn.mean(axis=1, keepdims=True)
        mean[missing], row[missing] = means[1:, 0], np.arange(len(missing)) + 1
        return Baseline(mean, row, drawn - means)

    def _left_and_stayed(self, person_means: FloatArray, has_left: BoolArray) -> tuple[FloatArray, FloatArray]:
        """At baseline, people are grouped by whether they will leave."""
        last_of_outcome = np.where(
            self._design.outcome[:, None] == self._design.outcome, np.arange(has_left.shape[1]), 0
        )
        grouped = np.where(self._design.visit == 0, has_left[:, last_of_outcome.max(axis=1)], has_left)
        counted, values = ~np.isnan(person_means), np.nan_to_num(person_means)
        with np.errstate(invalid="ignore"):
            left, stayed = (
                (values * group).sum(axis=0) / (counted & group).sum(axis=0) for group in (grouped, ~grouped)
            )
        return left, stayed

    def _by_visit(self, values: FloatArray) -> FloatArray:
        """Split the last axis into (visits, 2), with NaN for what was not collected."""
        by_visit = np.full((*values.shape[:-1], self._trial.visits, 2), np.nan)
        by_visit[..., self._trial.collected] = values
        return by_visit
