"""People completed by multiple imputation, so that they can be averaged just as the model's are."""

import threading

import numpy as np

from engine.economics.monte_carlo import batch_position
from engine.gcomp.people.averaging import Completer
from engine.lanes import WIDTH
from engine.model.imputation import imputations_for, impute
from engine.model.posterior import Shelf
from engine.parallel import parallel_map
from engine.trial.trial import Trial
from engine.types import Float32Array, IntArray

# Raise its number whenever the same data and seed would give other imputations.
_SHELF_NAME = "imputations-1"
_STREAM = 105


class Imputations:
    """Made when first asked for, and kept on the posterior's `shelf` if it has one."""

    def __init__(self, trial: Trial, seed: int, draws: int, shelf: Shelf | None) -> None:
        self._trial, self._seed, self._draws, self._shelf = trial, seed, draws, shelf
        self._by_arm: list[Float32Array] | None = None
        self._lock = threading.Lock()

    def by_arm(self) -> list[Float32Array]:
        """Each of shape (people, variables, imputations)."""
        with self._lock:
            if self._by_arm is None:
                self._by_arm = self._shelf.load(_SHELF_NAME) if self._shelf else None
            if self._by_arm is None:
                self._by_arm = parallel_map(self._impute, range(len(self._trial.arms)))
                if self._shelf:
                    self._shelf.save(_SHELF_NAME, self._by_arm)
            return self._by_arm

    def completer(self, arm: int) -> Completer:
        """Each imputation serves a run of draws, so that Monte Carlo error is judged between different ones."""
        values = self.by_arm()[arm]
        used = (batch_position(self._draws) * values.shape[-1]).astype(np.int64)
        by_block = np.append(used, used[: -self._draws % WIDTH]).reshape(-1, WIDTH)

        def complete(people: IntArray, blocks: IntArray) -> Float32Array:
            return values[people].take(by_block[blocks].ravel(), axis=2)

        return complete

    def _impute(self, index: int) -> Float32Array:
        trial, arm = self._trial, self._trial.arms[index]
        values = trial.living_outcomes(arm)[:, trial.collected]
        known = np.stack([0 * arm.known_cost, arm.known_cost], axis=-1)[:, trial.collected]
        count = imputations_for(sum(each.n for each in trial.arms))
        rng = np.random.default_rng([self._seed, _STREAM, index])
        # As under the model, a period of death gets a living value, which `ArmDeaths` then replaces.
        applies = (~trial.after_death(arm) | trial.period_of_death(arm))[:, trial.collected]
        predictors = np.hstack([trial.covariate_columns(arm), arm.dead[:, arm.dead.any(axis=0)]])
        completed = impute(values, predictors, applies, count, rng) + known
        return np.ascontiguousarray(completed.transpose(1, 2, 0), dtype=np.float32)
