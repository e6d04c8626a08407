"""How people's values of one outcome become draws of the arms' means.

Every draw is a weighted sum of those values, with weights that no assumption about dropouts can change.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from engine.errors import InputError
from engine.gcomp.people.bootstrap import Bootstrap, chunks
from engine.gcomp.people.leverage import corrected_for_leverage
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
    """ANCOVA with one slope for all arms, and each arm's mean standardised to everyone. Clusters always need it.

    With β = (X'X)⁻¹X'y and t the arm's indicator beside everyone's mean x, a draw is t'β plus Σ (w − 1) times each
    person's influence. That is t'(X'X)⁻¹ x̃ (y − x'β) through β, where x̃ is x corrected for leverage, and (x − x̄)'β / n
    through t. Gathering the terms in one person's y gives them the weight `direct`'x + (w − 1) `through`'x̃.
    """

    def __init__(
        self, bootstrap: Bootstrap, covariates: Sequence[FloatArray], baselines: Sequence[Baseline] = ()
    ) -> None:
        self._bootstrap, self._baselines = bootstrap, baselines
        members, arms = bootstrap.members, len(covariates)
        if baselines:
            covariates = [np.column_stack([x, own.mean]) for x, own in zip(covariates, baselines, strict=True)]
        pooled = np.vstack([x[people] for x, people in zip(covariates, members, strict=True)])
        varies = np.ptp(pooled, axis=0) > 0
        if varies.any() and len(pooled) <= arms + varies.sum():
            raise InputError(
                f"{len(pooled)} people are too few to adjust for {varies.sum()} columns. Adjust for fewer."
            )
        self._units = np.where(varies, pooled.std(axis=0), np.inf)
        self._design = [
            np.column_stack([np.eye(arms)[[arm] * len(x)], (x - pooled.mean(axis=0)) / self._units])
            for arm, x in enumerate(covariates)
        ]
        everyone = np.vstack([design[people] for design, people in zip(self._design, members, strict=True)])
        if np.linalg.matrix_rank(everyone) < arms + np.linalg.matrix_rank(np.pad(everyone[:, arms:], ((0, 0), (0, 1)))):
            raise InputError("Among these people, what is adjusted for gives away the arm. Adjust for less.")
        inverse = _inverse(everyone.T @ everyone)
        clusters: Sequence[IntArray | None] = bootstrap.clusters or [None] * arms
        self._corrected = [
            corrected_for_leverage(x, inverse, people, cluster)
            for x, people, cluster in zip(self._design, members, clusters, strict=True)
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
        return direct + self._bootstrap.deviations(arm, people) * through

    def _deviation(self, arm: int, people: IntArray) -> Float32Array:
        """How far the baseline, which is the design's last column, is from its mean in each draw."""
        if not self._baselines:
            return np.zeros((len(people), 1), dtype=np.float32)
        baseline = self._baselines[arm]
        return baseline.deviation[baseline.row[people]] / np.float32(self._units[-1])

    def _coefficients(self, count: int) -> tuple[Float32Array, Float32Array]:
        """`direct` and `through`, each of shape (arms, columns, draws)."""
        arms, columns = len(self._design), self._design[0].shape[1]
        gram, influence, reweighted = np.zeros((3, self._bootstrap.width, columns, columns))
        for arm, members in enumerate(self._bootstrap.members):
            for people in chunks(members):
                design, corrected = self._design[arm][people], self._corrected[arm][people]
                extra, deviation = self._bootstrap.deviations(arm, people), self._deviation(arm, people)
                gram += _moments(design, design, np.ones_like(extra), deviation)
                influence += _moments(corrected, design, extra, deviation)
                reweighted += _moments(design, design, extra, deviation)
        # The arms' indicators add up to a constant, so their rows of a moment matrix add up to the columns' sums.
        mean, change = (moments[:, :arms].sum(axis=1)[..., None] / count for moments in (gram, reweighted))
        is_arm = np.arange(columns)[:, None] < arms
        target = np.where(is_arm, np.eye(columns, arms), mean)
        mean_change = np.where(is_arm, 0, change - mean * change[:, :arms].sum(axis=1, keepdims=True))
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
