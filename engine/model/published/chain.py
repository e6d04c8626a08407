"""One Markov chain on one arm."""

import numpy as np

from engine.compiled import kernel
from engine.model.gibbs.weights import update_weights
from engine.model.priors import PRIORS, Priors, pattern_prior
from engine.model.published.components import update_components
from engine.model.published.labels import update_labels
from engine.model.published.layout import LAGS, standardised
from engine.model.published.posterior import ArmPosterior
from engine.model.published.state import ArmData, State, arm_data, starting_state
from engine.model.settings import FitSettings
from engine.trial.trial import Trial
from engine.types import FloatArray, IntArray


class Chain:
    """Its random numbers depend only on the seed, the arm and the chain's number, never on the thread that runs it."""

    def __init__(self, trial: Trial, arm: int, number: int, settings: FitSettings, priors: Priors = PRIORS) -> None:
        seeds = np.random.SeedSequence(settings.seed, spawn_key=(arm, number)).spawn(2)
        self._rng, self._pattern_rng = (np.random.default_rng(seed) for seed in seeds)
        values = standardised(trial, trial.arms[arm])
        self._priors = priors
        self._data = arm_data(values, trial.arms[arm].pattern, trial.collected)
        self._state = starting_state(values, settings.mixture_size, self._rng)
        self._pattern_concentration = pattern_prior(trial.visits, settings) + self._data.pattern_count

    def sample(self, draws: int, thinning: int) -> ArmPosterior:
        """Carry on for `draws` × `thinning` sweeps, keeping the last of each `thinning`."""
        variables, components = self._state.variance.shape
        weights = np.empty((draws, *self._state.weights.shape))
        coefficient = np.empty((draws, variables, 1 + LAGS, components))
        variance = np.empty((draws, variables, components))
        occupied = np.empty(draws, dtype=np.int64)
        _run(self._data, self._state, self._priors, thinning, self._rng, weights, coefficient, variance, occupied)
        by_component = coefficient.transpose(0, 3, 1, 2)
        return ArmPosterior(
            # Conjugate, and independent of everything else given the observed patterns.
            pattern_probability=self._pattern_rng.dirichlet(self._pattern_concentration, draws),
            weights=weights,
            intercept=by_component[..., 0],
            slope=by_component[..., 1:],
            variance=variance.transpose(0, 2, 1),
            occupied=occupied,
        )


@kernel
def sweep(data: ArmData, state: State, priors: Priors, every_pattern: bool, rng: np.random.Generator) -> None:
    update_components(data, state, priors, rng)
    update_weights(data, state, priors, every_pattern, rng)
    update_labels(data, state, rng)


@kernel
def _run(
    data: ArmData,
    state: State,
    priors: Priors,
    thinning: int,
    rng: np.random.Generator,
    weights: FloatArray,
    coefficient: FloatArray,
    variance: FloatArray,
    occupied: IntArray,
) -> None:
    in_use = np.empty(state.variance.shape[1], dtype=np.int64)
    for draw in range(len(weights)):
        for step in range(thinning):
            sweep(data, state, priors, step == thinning - 1, rng)
        _copy(state.weights, weights[draw])
        _copy(state.coefficient, coefficient[draw])
        _copy(state.variance, variance[draw])
        in_use[:] = 0
        for label in state.label:
            in_use[label] = 1
        occupied[draw] = in_use.sum()


@kernel
def _copy(source: FloatArray, target: FloatArray) -> None:
    """Slice assignment would do, but it adds seconds to the compilation."""
    for index in range(source.size):
        target.flat[index] = source.flat[index]
