"""An arm as the model on scores sees it."""

from dataclasses import dataclass, replace

import numpy as np

from engine.model.scores.design import Design, design_for
from engine.model.scores.margins import Margin, normal_scores
from engine.trial.copies import without_copies
from engine.trial.trial import Trial
from engine.types import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class ScoredArm:
    """Only the dropout patterns that occur are listed, and the completers', which is always last."""

    design: Design
    values: FloatArray  # (people, variables), without known costs; NaN where missing or dead
    scores: FloatArray  # the same shape
    margins: tuple[Margin, ...]
    patterns: IntArray  # (patterns, 2): the visit through which each outcome was followed
    pattern: IntArray  # (people,)
    covariates: FloatArray  # (people, columns)
    cluster: IntArray  # (people,)
    clusters: int  # 0 where people were randomised one by one

    @property
    def pattern_count(self) -> IntArray:
        return np.bincount(self.pattern, minlength=len(self.patterns))

    def ties(self) -> tuple[IntArray, IntArray, IntArray]:
        """Every observed value that another equals: its person, its variable, and a number for its group of equals."""
        first, last = self.tied_ranks()
        person, variable = np.nonzero(last > first)
        return person, variable, first[person, variable] * len(self.margins) + variable

    def tied_ranks(self) -> tuple[IntArray, IntArray]:
        """`Margin.tied_ranks` of everyone's values; where one is missing, the last is below the first."""
        first, last = np.array(
            [margin.tied_ranks(y) for margin, y in zip(self.margins, self.values.T, strict=True)]
        ).transpose(1, 2, 0)
        return first, last

    @property
    def after_dropout(self) -> BoolArray:
        """Shape (patterns, variables)."""
        return self.design.visit > self.patterns[:, self.design.outcome]


def scored_arm(trial: Trial, index: int, seed: int) -> ScoredArm:
    arm, design = trial.arms[index], design_for(trial.collected)
    values = trial.living_outcomes(arm)[:, trial.collected]
    tie_breaks = np.random.default_rng([seed, index]).random(values.shape)
    bounds = trial.bounds[trial.collected]
    margins = (
        Margin(np.sort(column[~np.isnan(column)]), (low, high), trial.shift_unit[outcome])
        for column, (low, high), outcome in zip(values.T, bounds, design.outcome, strict=True)
    )
    followed = np.vstack([followed_through(arm.last_visit, trial.collected), [trial.visits - 1] * 2])
    patterns, pattern = np.unique(followed, axis=0, return_inverse=True)
    scores = np.column_stack([normal_scores(*pair) for pair in zip(values.T, tie_breaks.T, strict=True)])
    groups = trial.covariate_columns(arm), arm.cluster, arm.clusters * trial.has_clusters
    return ScoredArm(design, values, scores, tuple(margins), patterns, pattern[:-1], *groups)


def sampled_arm(trial: Trial, index: int, seed: int) -> ScoredArm:
    """The people that the mixture is fitted to. Each clump of copies would claim a component, and no chains agree."""
    arm, people = scored_arm(trial, index, seed), without_copies(trial.arms[index])
    by_person = ("values", "scores", "pattern", "covariates", "cluster")
    return replace(arm, **{name: getattr(arm, name)[people] for name in by_person})


def followed_through(last_visit: IntArray, collected: BoolArray) -> IntArray:
    """`Arm.last_visit`, except that an outcome does not stop before the other merely by not being due."""
    visits = len(collected)
    due = np.where(collected, np.arange(visits)[:, None], visits)
    next_due = np.vstack([np.minimum.accumulate(due[::-1])[::-1][1:], [visits] * 2])
    return np.minimum(np.take_along_axis(next_due, last_visit, axis=0) - 1, last_visit.max(axis=1, keepdims=True))
