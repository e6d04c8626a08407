"""One arm's visit means under each restriction, with everything that does not depend on Δ worked out once."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from engine.assumptions import DEFAULT_DELTA_IN_SD, DEFAULT_RHO
from engine.gcomp.pseudo_people.effort import Effort, Simulation, find_effort
from engine.gcomp.pseudo_people.runs import feed_forward, plan_for, run
from engine.gcomp.pseudo_people.tables import Donors, donors_of, joint_weights, leavers_of, still_observed_weights
from engine.gcomp.shifts import direct_shift, draw_shifts, shift_innovations
from engine.model.published.layout import centre_and_scale
from engine.model.published.posterior import ArmPosterior
from engine.trial.trial import Trial
from engine.types import FloatArray, IntArray

# Monte Carlo error per draw, as a share of the posterior SD; together they stay under 10%.
_UNSHIFTED_ERROR, _CARRIED_ERROR = 0.04, 0.075
# The usual effort aims lower, so that most settings need no more than it.
_USUAL_ERROR = 0.065

# Batches × visits, over all draws and arms: for an exact answer (several seconds), the usual effort and a preview.
_MOST_WORK, _MOST_USUAL_WORK, _MOST_PREVIEW_WORK = 6e7, 1.2e6, 3e5

# The usual effort is what an arm of this size needs, so that its cost does not grow with the trial.
_USUAL_PEOPLE = 150

# With one visit missed, nothing comes after the shift for it to carry into.
_CARRYING_STEPS = 2


class ArmMeans:
    """Methods return draws of the marginal means in the data's units, shape (draws, variables).

    A mean is the closed-form part from people still observed plus the simulated part from those who left. Under
    MNAR it is BENCH, plus the shifts' direct effect (exact), plus what they carry into later visits: the difference
    between a shifted and an unshifted run on the same random numbers. So Δ = 0 gives BENCH to the last bit.
    """

    def __init__(self, trial: Trial, arm: int, posterior: ArmPosterior, seed: int = 0) -> None:
        self.posterior = posterior
        self.centre, self.scale = centre_and_scale(trial, trial.arms[arm])
        self._visits, self._people, self._draws = trial.visits, trial.arms[arm].n, len(posterior.intercept)
        self._batches_per_work = 1 / (self._draws * len(trial.arms) * trial.visits)
        self._seed = [seed, arm]
        self._leavers = leavers_of(posterior)
        self._no_offset = np.zeros((self._draws, 2 * trial.visits))
        self._feed_forwards: dict[float, Callable[[FloatArray], FloatArray]] = {}

        self.component_means = posterior.component_means()
        self.observed_weights = still_observed_weights(posterior)
        self._observed_share = self.observed_weights.sum(axis=-1)
        self._observed_part = np.einsum("svk,skv->sv", self.observed_weights, self.component_means)

    @cached_property
    def working_model(self) -> FloatArray:
        """NOIG: Σ_d π_d Σ_k w_dk μ_k."""
        weights = joint_weights(self.posterior).sum(axis=(1, 2))
        return self.centre + self.scale * np.einsum("sk,skv->sv", weights, self.component_means)

    @cached_property
    def benchmark(self) -> FloatArray:
        return self._complete(self._donors, self._no_offset, self.centre)

    @cached_property
    def available_cases(self) -> FloatArray:
        donors = donors_of(self.posterior, self._leavers.components, available_cases=True)
        return self._complete(donors, self._no_offset, self.centre)

    def following(self, reference: "ArmMeans", jump: bool) -> FloatArray:
        """CR, or J2R when `jump`: dropouts draw from the reference arm's donors."""
        moved = self.centre - reference.centre - (self.benchmark - reference.benchmark if jump else self._no_offset)
        return self._complete(reference._donors, moved / self.scale, reference.centre)

    def shifted(self, shifts: FloatArray, error_allowance: float) -> tuple[FloatArray, bool]:
        """MNAR, and whether it had all the effort it needs: up to `error_allowance` times less is allowed.

        It gets at least the usual effort, except in a preview, whose `error_allowance` is infinite. `shifts` is in
        SDs, shape (draws, 2 classes, 2 outcomes, steps).
        """
        change, exact = direct_shift(self._leavers.probability, shifts), True
        if self._visits > 2 and shifts.any():
            needed = max(1.0, self._effort_needed(shifts, change))
            least = self._preview_effort if math.isinf(error_allowance) else 1.0
            # In doublings, so that few unshifted runs have to be made and kept.
            multiple = 2 ** math.ceil(math.log2(max(least, needed / error_allowance)))
            if multiple not in self._feed_forwards:
                plan = plan_for(self._seed, multiple * self._usual_effort.batches_per_unit, _CARRYING_STEPS)
                self._feed_forwards[multiple] = feed_forward(self._leavers, self._donors, plan, taped=multiple <= 1)
            change, exact = change + self._feed_forwards[multiple](shifts), multiple >= needed
        return self.benchmark + self.scale * change, exact

    def left_and_stayed(self, means: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Split one of this class's results into the paths of `Results.left` and `Results.stayed`."""
        share, part = self._split
        whole = (np.einsum("sv->v", means) / len(means) - self.centre) / self.scale
        left = (whole - part) / np.maximum(1 - share, 1e-12)
        return self.centre + self.scale * left, self.centre + self.scale * part / share

    @property
    def unshifted_error(self) -> float:
        """BENCH's largest Monte Carlo error per draw, as a share of the posterior SD."""
        return float((self._unshifted_effort.error / self._observed_sd).max())

    @cached_property
    def _observed_sd(self) -> FloatArray:
        """Of the mean among those still observed: a closed-form stand-in for the posterior SD, not yet known."""
        return np.maximum((self._observed_part / self._observed_share).std(axis=0), 0.1 / self._people**0.5)

    @cached_property
    def _unshifted_effort(self) -> Effort:
        def unshifted(draws: IntArray, per_unit: float, stream: int) -> FloatArray:
            return run(self._leavers, self._donors, plan_for(self._seed, per_unit, 1, stream), draws=draws)

        return self._pilot(unshifted, 1, _UNSHIFTED_ERROR * self._observed_sd, _MOST_WORK)

    @cached_property
    def _usual_effort(self) -> Effort:
        def carried(draws: IntArray, per_unit: float, stream: int) -> FloatArray:
            same = self._leavers, self._donors, plan_for(self._seed, per_unit, _CARRYING_STEPS, stream)
            return run(*same, draws=draws, shifts=self._usual_shifts) - run(*same, draws=draws)

        direct = direct_shift(self._leavers.probability, self._usual_shifts)
        variance = self._observed_sd**2 * max(1.0, self._people / _USUAL_PEOPLE) + direct.var(axis=0)
        return self._pilot(carried, _CARRYING_STEPS, _USUAL_ERROR * np.sqrt(variance), _MOST_USUAL_WORK)

    @property
    def _preview_effort(self) -> float:
        """As a multiple of the usual effort: below 1 only on a trial where that is too slow to drag."""
        return min(1.0, _MOST_PREVIEW_WORK * self._batches_per_work / self._usual_effort.batches)

    @cached_property
    def _usual_shifts(self) -> FloatArray:
        """MNAR-M's."""
        innovations = shift_innovations(0, 1, self._draws, self._visits - 1)
        delta = DEFAULT_DELTA_IN_SD * np.array([[-1.0, 1.0]] * 2)
        return draw_shifts(innovations, 0, delta, np.ones((2, 2)), np.full(2, DEFAULT_RHO), 0.0)

    @cached_property
    def _usual_size(self) -> FloatArray:
        return _size(self._usual_shifts)

    def _effort_needed(self, shifts: FloatArray, direct: FloatArray) -> float:
        """As a multiple of the usual effort. The error's variance grows about in line with the shifts' size."""
        usual = self._usual_effort
        allowed = _CARRIED_ERROR**2 * (self._observed_sd**2 + np.ascontiguousarray(direct.T).var(axis=1))
        needed = (_size(shifts) / self._usual_size).max() * (usual.error**2 / allowed).max()
        return float(min(needed, _MOST_WORK * self._batches_per_work / usual.batches / 2))

    @cached_property
    def _donors(self) -> Donors:
        return donors_of(self.posterior, self._leavers.components, available_cases=False)

    @cached_property
    def _split(self) -> tuple[FloatArray, FloatArray]:
        """The share still observed and their part of the mean; at baseline, for those who stay to the end."""
        share, part = self._observed_share.mean(axis=0), self._observed_part.mean(axis=0)
        share[:2] = share[-2:]
        part[:2] = np.einsum("svk,skv->v", self.observed_weights[:, -2:], self.component_means[..., :2]) / self._draws
        return share, part

    def _complete(self, donors: Donors, offsets: FloatArray, donor_centre: FloatArray) -> FloatArray:
        plan = plan_for(self._seed, self._unshifted_effort.batches_per_unit, 1)
        missing_part = run(self._leavers, donors, plan, offsets=offsets)
        centre = self.centre + (1 - self._observed_share) * (donor_centre - self.centre)
        return centre + self.scale * (self._observed_part + missing_part)

    def _pilot(self, simulate: Simulation, fewest_steps: int, allowed: FloatArray, most_work: float) -> Effort:
        first_dropout = np.minimum(*np.divmod(np.arange(self._visits**2), self._visits))
        probability = self._leavers.probability.mean(axis=0)[self._visits - 1 - first_dropout >= fewest_steps].sum()
        return find_effort(simulate, self._draws, allowed, probability, most_work * self._batches_per_work)


def _size(shifts: FloatArray) -> FloatArray:
    """By outcome, the root sum of squares of the shifts that have a later visit to carry into."""
    flat = shifts.reshape(len(shifts), -1)
    return np.sqrt(np.einsum("sx,sx->x", flat, flat).reshape(shifts.shape[1:])[..., :-1].sum(axis=(0, 2)))
