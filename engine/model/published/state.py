"""What one chain reads and what it updates. Components are the last axis, so that loops over them vectorise."""

from typing import NamedTuple

import numpy as np

from engine.model.published.layout import LAGS, free_slopes
from engine.types import BoolArray, FloatArray, IntArray

TERMS = 1 + LAGS
_STARTING_CLUSTERS = 10


class ArmData(NamedTuple):
    """Values after a person's last observed one are integrated out; earlier missing ones are gaps, and imputed."""

    length: IntArray  # (people,): variables up to the last observed one
    gaps: IntArray  # (people, variables): each person's gap variables, in order
    gap_count: IntArray  # (people,)
    pattern: IntArray  # (people,)
    pattern_count: IntArray  # (patterns,)
    free: BoolArray  # (variables, TERMS): which of the intercept and slopes are estimated


class State(NamedTuple):
    values: FloatArray  # (people, LAGS + variables): leading zeros stand in for lags before baseline
    label: IntArray  # (people,)
    uses_own: BoolArray  # (people,): drawn from the pattern's own weights ν_d rather than the shared ν
    coefficient: FloatArray  # (variables, TERMS, components): the intercept, then the slopes
    variance: FloatArray  # (variables, components)
    intercept_mixing: FloatArray  # (variables, components): the Student-t as a scale mixture of normals
    spread: FloatArray  # (2, components): s
    stick_order: IntArray  # (components,): the component at each position of the stick
    concentration: FloatArray  # (1,): α
    shared_part: FloatArray  # (patterns, components): (1 − λ_d) ν
    weights: FloatArray  # (patterns, components): (1 − λ_d) ν + λ_d ν_d


def arm_data(values: FloatArray, pattern: IntArray, collected: BoolArray) -> ArmData:
    """Index the missing values of `values`, shape (people, variables)."""
    variable = np.arange(values.shape[1])
    observed = ~np.isnan(values)
    length = np.where(observed, variable + 1, 0).max(axis=1)
    is_gap = ~observed & (variable < length[:, None]) & collected.ravel()
    return ArmData(
        length=length,
        gaps=np.argsort(~is_gap, axis=1, kind="stable"),
        gap_count=is_gap.sum(axis=1),
        pattern=np.ascontiguousarray(pattern),
        pattern_count=np.bincount(pattern, minlength=len(collected) ** 2),
        free=np.column_stack([collected.ravel(), free_slopes(collected)]),
    )


def starting_state(values: FloatArray, components: int, rng: np.random.Generator) -> State:
    """Cluster people around a few of them picked at random, so that chains start far apart."""
    people, variables = values.shape
    patterns = (variables // 2) ** 2
    filled = np.nan_to_num(values)
    centres = filled[rng.integers(people, size=min(components, _STARTING_CLUSTERS))]
    distance = np.column_stack([((filled - centre) ** 2).sum(axis=1) for centre in centres])
    return State(
        values=np.pad(filled, ((0, 0), (LAGS, 0))),
        label=distance.argmin(axis=1),
        uses_own=np.zeros(people, dtype=bool),
        coefficient=np.zeros((variables, TERMS, components)),
        variance=np.ones((variables, components)),
        intercept_mixing=np.ones((variables, components)),
        spread=np.full((2, components), 0.3),
        stick_order=np.arange(components),
        concentration=np.full(1, 2.0),
        shared_part=np.zeros((patterns, components)),
        weights=np.zeros((patterns, components)),
    )
