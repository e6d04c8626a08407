"""One Markov chain of the model on scores, on one arm."""

import numpy as np

from engine.compiled import kernel
from engine.lanes import WIDTH
from engine.model.gibbs.chain import Chain, Kept, copy_into, keep
from engine.model.gibbs.weights import update_weights
from engine.model.priors import SCORE_PRIORS, Priors
from engine.model.scores.components import update_components
from engine.model.scores.effects import update_effects
from engine.model.scores.gaps import slide_gaps, update_gaps
from engine.model.scores.labels import update_labels
from engine.model.scores.posterior import ScorePosterior
from engine.model.scores.scored import sampled_arm
from engine.model.scores.state import ArmData, State, arm_data, starting_state
from engine.model.settings import FitSettings
from engine.trial.trial import Trial
from engine.types import FloatArray

_DRAWS_A_TIE_BREAK, _SETTLING_SWEEPS = 25, 6


class ScoreChain(Chain):
    warm_up, first_thinning = 1000, 4

    def __init__(self, trial: Trial, arm: int, number: int, settings: FitSettings) -> None:
        super().__init__(settings.seed, arm, number)
        scored = sampled_arm(trial, arm, settings.seed)
        self._data, self._state = arm_data(scored), starting_state(scored, settings.mixture_size, self._rng)
        self._ties = scored.ties()

    def sample(self, draws: int, thinning: int) -> ScorePosterior:
        state = self._state
        kept = Kept.empty(draws, state.mixing, state.coefficient)
        slopes, effects = (np.empty((draws, *each.shape)) for each in (state.covariate_slope, state.cluster_effect))
        for start in range(0, draws, _DRAWS_A_TIE_BREAK):
            part = slice(start, start + _DRAWS_A_TIE_BREAK)
            settling = _SETTLING_SWEEPS * self._break_ties_again()
            stretch = Kept._make(each[part] for each in kept)
            _run(self._data, state, SCORE_PRIORS, settling, thinning, self._rng, stretch, slopes[part], effects[part])
        # With no prior, since that would add people who do not exist.
        probability = self._pattern_rng.dirichlet(self._state.mixing.pattern_count, draws)
        return ScorePosterior(probability, **kept.fields(), covariate_slope=slopes, cluster_effect=effects)

    def _break_ties_again(self) -> bool:
        """One order for the ties would move the results from seed to seed by more than all other chance does."""
        person, variable, group = self._ties
        cells = person // WIDTH, variable, person % WIDTH
        shuffled = np.empty(len(group), dtype=np.float32)
        shuffled[np.argsort(group)] = self._state.scores[cells][np.lexsort((self._rng.random(len(group)), group))]
        self._state.scores[cells] = shuffled
        return len(group) > 0


@kernel
def sweep(data: ArmData, state: State, priors: Priors, rng: np.random.Generator) -> None:
    update_components(data, state, priors, rng)
    update_effects(data, state, priors, rng)
    update_weights(state.mixing, priors, True, rng)
    update_labels(data, state, rng)
    update_gaps(data, state, rng)
    slide_gaps(data, state, priors, rng)


@kernel
def _run(
    data: ArmData,
    state: State,
    priors: Priors,
    settling: int,
    thinning: int,
    rng: np.random.Generator,
    kept: Kept,
    slopes: FloatArray,
    effects: FloatArray,
) -> None:
    for draw in range(len(kept.occupied)):
        for _ in range(thinning + settling * (draw == 0)):
            sweep(data, state, priors, rng)
        keep(kept, draw, state.mixing, state.coefficient, state.variance)
        copy_into(state.covariate_slope, slopes[draw])
        copy_into(state.cluster_effect, effects[draw])
