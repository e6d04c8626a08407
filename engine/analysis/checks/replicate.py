"""Replicates of an arm's observed data, dropout and gaps included."""

from collections.abc import Callable
from functools import partial

import numpy as np

from engine.model.posterior import ArmDraws, Posterior
from engine.model.published.layout import LAGS, centre_and_scale
from engine.model.scores.posterior import ScorePosterior
from engine.model.scores.scored import ScoredArm, scored_arm
from engine.trial.trial import Arm, Trial
from engine.types import BoolArray, FloatArray, IntArray

# replicate(draw, people, rng) -> what a new arm would record, shape (people, visits × 2), with NaN where missing
Replicator = Callable[[int, int, np.random.Generator], FloatArray]


def replicator(posterior: Posterior, index: int) -> Replicator:
    trial, fitted = posterior.trial, posterior.arms[index]
    if isinstance(fitted, ScorePosterior):
        scored = scored_arm(trial, index, posterior.settings.seed)
        return partial(_replicate_from_scores, trial, trial.arms[index], scored, fitted)
    return partial(replicate_observed, trial, trial.arms[index], fitted)


def _replicate_from_scores(
    trial: Trial, arm: Arm, scored: ScoredArm, fitted: ScorePosterior, draw: int, people: int, rng: np.random.Generator
) -> FloatArray:
    """The model is silent on gaps, covariates and known costs, so real people in the same pattern lend theirs."""
    pattern = _categorical(fitted.pattern_probability[draw], people, rng)
    label, real = _categorical(fitted.weights[draw, pattern], people, rng), _someone_in(scored.pattern, pattern, rng)
    noise = rng.standard_normal((people, len(scored.margins)))
    scores = fitted.intercept[draw, label] + np.sqrt(fitted.variance[draw])[label] * noise
    scores += fitted.offsets(draw, scored)[real]
    links = np.einsum("kvp,vpj->vkj", fitted.slope[draw], scored.design.share)
    for variable in range(1, scores.shape[1]):
        scores[:, variable] += np.einsum("pj,pj->p", links[variable, label], scores)
    # NaN where the real person's value is missing or they are dead, and else their known cost.
    outcomes = np.where(arm.observed[real], arm.outcomes[real] - arm.uncertain_outcomes[real], np.nan)
    outcomes[:, trial.collected] += np.column_stack(
        [m.value_at(z) for m, z in zip(scored.margins, scores.T, strict=True)]
    )
    return outcomes.reshape(people, -1)


def _someone_in(real_pattern: IntArray, pattern: IntArray, rng: np.random.Generator) -> IntArray:
    """For each of `pattern`, a real person who has it."""
    size = np.bincount(real_pattern)
    return np.argsort(real_pattern, kind="stable")[(size.cumsum() - size)[pattern] + rng.integers(size[pattern])]


def replicate_observed(
    trial: Trial, arm: Arm, fitted: ArmDraws, draw: int, people: int, rng: np.random.Generator
) -> FloatArray:
    """Under the published model."""
    pattern = _categorical(fitted.pattern_probability[draw], people, rng)
    label = _categorical(fitted.weights[draw, pattern], people, rng)
    slope = fitted.slope[draw, label]
    noise = rng.standard_normal((people, 2 * trial.visits))
    values = fitted.intercept[draw, label] + np.sqrt(fitted.variance[draw, label]) * noise
    for variable in range(1, values.shape[1]):
        for lag in range(1, min(variable, LAGS) + 1):
            values[:, variable] += slope[:, variable, lag - 1] * values[:, variable - lag]
    centre, scale = centre_and_scale(trial, arm)
    return np.where(_recorded(trial, arm, pattern, rng), centre + scale * values, np.nan)


def _categorical(probability: FloatArray, people: int, rng: np.random.Generator) -> IntArray:
    """One category each, from `probability` of shape (categories,) or (people, categories)."""
    cumulative = probability.cumsum(axis=-1)
    return (rng.random((people, 1)) * cumulative[..., -1:] > cumulative).sum(axis=1)


def _recorded(trial: Trial, arm: Arm, pattern: IntArray, rng: np.random.Generator) -> BoolArray:
    """Which values are seen. The model is silent on gaps, so they are borrowed from real people in the pattern."""
    last_visit = np.column_stack(np.divmod(pattern, trial.visits))
    recorded = (np.arange(trial.visits)[:, None] <= last_visit[:, None]) & trial.collected

    seen = np.isin(pattern, arm.pattern)
    recorded[seen] = ~np.isnan(arm.outcomes[_someone_in(arm.pattern, pattern[seen], rng)])
    return recorded.reshape(len(pattern), -1)
