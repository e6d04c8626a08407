"""What one chain reads and what it updates. Components are the last axis, so that loops over them vectorise."""

from typing import NamedTuple

import numpy as np

from engine.model.gibbs.weights import Mixing, starting_mixing
from engine.model.published.layout import LAGS, free_slopes
from engine.types import BoolArray, FloatArray, IntArray

TERMS = 1 + LAGS


class ArmData(NamedTuple):
    """Values after a person's last observed one are integrated out; earlier missing ones are gaps, and imputed."""

    length: IntArray  # (people,): variables up to the last observed one
    gaps: IntArray  # (people, variables): each person's gap variables, in order
    gap_count: IntArray  # (people,)
    free: BoolArray  # (variables, TERMS): which of the intercept and slopes are estimated


class State(NamedTuple):
    values: FloatArray  # (people, LAGS + variables): leading zeros stand in for lags before baseline
    coefficient: FloatArray  # (variables, TERMS, components): the intercept, then the slopes
    variance: FloatArray  # (variables, components)
    intercept_mixing: FloatArray  # (variables, components): the Student-t as a scale mixture of normals
    spread: FloatArray  # (2, components): s
    mixing: Mixing


def arm_data(values: FloatArray, collected: BoolArray) -> ArmData:
    """Index the missing values of `values`, shape (people, variables)."""
    variable = np.arange(values.shape[1])
    observed = ~np.isnan(values)
    length = np.where(observed, variable + 1, 0).max(axis=1)
    is_gap = ~observed & (variable < length[:, None]) & collected.ravel()
    return ArmData(
        length=length,
        gaps=np.argsort(~is_gap, axis=1, kind="stable"),
        gap_count=is_gap.sum(axis=1),
        free=np.column_stack([collected.ravel(), free_slopes(collected)]),
    )


def starting_state(values: FloatArray, pattern: IntArray, components: int, rng: np.random.Generator) -> State:
    variables, filled = values.shape[1], np.nan_to_num(values)
    return State(
        values=np.pad(filled, ((0, 0), (LAGS, 0))),
        coefficient=np.zeros((variables, TERMS, components)),
        variance=np.ones((variables, components)),
        intercept_mixing=np.ones((variables, components)),
        spread=np.full((2, components), 0.3),
        mixing=starting_mixing(filled, pattern, (variables // 2) ** 2, components, rng),
    )
