"""How people's values of one outcome become draws of the arms' means.

Every draw is a weighted sum of those values, with weights that no assumption about dropouts can change.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from engine.gcomp.people.bootstrap import Bootstrap, chunks
from engine.types import Float32Array, FloatArray, IntArray


class Estimator(Protocol):
    def arms_moved_by(self, arm: int) -> slice:
        """The arms whose means depend on the people in `arm`."""

    def weights(self, arm: int, people: IntArray) -> Float32Array:
        """Their weights in those means, shape (arms moved, people, draws)."""


class PlainMeans:
    """The Bayesian bootstrap itself."""

    def __init__(self, bootstrap: Bootstrap) -> None:
        self._bootstrap = bootstrap

    def arms_moved_by(self, arm: int) -> slice:
        return slice(arm, arm + 1)

    def weights(self, arm: int, people: IntArray) -> Float32Array:
        return self._bootstrap.weights(arm, people)[None] / np.float32(len(self._bootstrap.members[arm]))


class Baseline(NamedTuple):
    """One arm's completed baseline values."""

    mean: FloatArray  # (people,): over the draws
    row: IntArray  # (people,): each person's in `deviation`, whose first row is zeros for all who were observed
    deviation: Float32Array  # (rows, draws): from that mean


class AdjustedMeans:
    """ANCOVA with one slope for all arms, and each arm's mean standardised to everyone.

    With β = (X'X)⁻¹X'y and t the arm's indicator beside everyone's mean baseline, a draw is t'β plus Σ (w − 1) times
    each person's influence. That is t'(X'X)⁻¹ x (y − x'β) / √(1 − leverage) through β, and (x − x̄)'β / n through t.
    Gathering the terms in one person's y gives them the weight `direct`'x + (w − 1) `through`'x / √(1 − leverage).
    """

    def __init__(self, bootstrap: Bootstrap, baselines: Sequence[Baseline]) -> None:
        self._bootstrap, self._baselines = bootstrap, baselines
        members, arms = bootstrap.members, len(baselines)
        pooled = np.concatenate([baseline.mean[people] for baseline, people in zip(baselines, members, strict=True)])
        self._unit = pooled.std() if np.ptp(pooled) else 1.0
        self._design = [
            np.column_stack([np.eye(arms)[[arm] * len(own.mean)], (own.mean - pooled.mean()) / self._unit])
            for arm, own in enumerate(baselines)
        ]
        everyone = np.vstack([design[people] for design, people in zip(self._design, members, strict=True)])
        inverse = _inverse(everyone.T @ everyone)
        leverages = (((design @ inverse) * design).sum(axis=1, keepdims=True) for design in self._design)
        self._corrected = [
            design / np.sqrt(np.maximum(1 - leverage, 1e-6))
            for design, leverage in zip(self._design, leverages, strict=True)
        ]
        self._direct, self._through = self._coefficients(len(everyone))

    def arms_moved_by(self, arm: int) -> slice:
        return slice(len(self._design))

    def weights(self, arm: int, people: IntArray) -> Float32Array:
        deviation = self._deviation(arm, people)
        direct, through = (
            rows[arm][people].astype(np.float32) @ coefficients + deviation * coefficients[:, -1:]
            for rows, coefficients in ((self._design, self._direct), (self._corrected, self._through))
        )
        return direct + (self._bootstrap.weights(arm, people) - 1) * through

    def _deviation(self, arm: int, people: IntArray) -> Float32Array:
        """How far the design's last column is from its mean in each draw."""
        baseline = self._baselines[arm]
        return baseline.deviation[baseline.row[people]] / np.float32(self._unit)

    def _coefficients(self, count: int) -> tuple[Float32Array, Float32Array]:
        """`direct` and `through`, each of shape (arms, columns, draws)."""
        arms, columns = len(self._design), self._design[0].shape[1]
        gram, influence, reweighted = np.zeros((3, self._bootstrap.width, columns, columns))
        for arm, members in enumerate(self._bootstrap.members):
            for people in chunks(members):
                design, corrected = self._design[arm][people], self._corrected[arm][people]
                extra, deviation = self._bootstrap.weights(arm, people) - 1, self._deviation(arm, people)
                gram += _moments(design, design, np.ones_like(extra), deviation)
                influence += _moments(corrected, design, extra, deviation)
                reweighted += _moments(design, design, extra, deviation)
        # The arms' indicators add up to a constant, so their rows of a moment matrix add up to the columns' sums.
        mean, mean_change = (moments[:, :arms].sum(axis=1)[..., None] / count for moments in (gram, reweighted))
        target = np.where(np.arange(columns)[:, None] < arms, np.eye(columns, arms), mean)
        inverse = _inverse(gram)
        through = inverse @ target
        direct = inverse @ (target + mean_change - influence.swapaxes(1, 2) @ through)
        return direct.T.astype(np.float32, order="C"), through.T.astype(np.float32, order="C")


def _moments(left: FloatArray, right: FloatArray, weights: Float32Array, deviation: Float32Array) -> FloatArray:
    """Σ weight × left right' over people, with `deviation` added to the last column of both; by draw."""
    products = (left[:, :, None] * right[:, None]).reshape(len(left), -1)
    moments = (weights.T @ products).reshape(-1, left.shape[1], right.shape[1])
    if deviation.any():
        weighted = weights * deviation
        moments[:, -1] += weighted.T @ right
        moments[:, :, -1] += weighted.T @ left
        moments[:, -1, -1] += (weighted * deviation).sum(axis=0)
    return moments


def _inverse(gram: FloatArray) -> FloatArray:
    """A column that never varies gets no slope."""
    return np.linalg.pinv(gram, rtol=1e-9, hermitian=True).astype(np.float64)
