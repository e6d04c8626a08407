"""The fitted model, whichever sampler produced it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.model.layout import LAGS
from engine.model.settings import FitSettings
from engine.trial.trial import Trial
from engine.types import FloatArray, IntArray

RHAT_LIMIT = 1.02
ESS_TARGET = 400


@dataclass(frozen=True, eq=False)
class ArmPosterior:
    """One arm's draws, chain after chain, on the scale of `engine.model.layout`.

    Patterns are indexed as in `Arm.pattern`. Within component k,
    y_v ~ Normal(intercept[v] + Σ_lag slope[v, lag − 1] × y_(v − lag), variance[v]).
    """

    pattern_probability: FloatArray  # (draws, patterns)
    weights: FloatArray  # (draws, patterns, components)
    intercept: FloatArray  # (draws, components, variables)
    slope: FloatArray  # (draws, components, variables, LAGS)
    variance: FloatArray  # (draws, components, variables)
    occupied: IntArray  # (draws,): how many components hold at least one person

    def component_means(self) -> FloatArray:
        """Each component's mean vector, shape (draws, components, variables)."""
        means = self.intercept.copy()
        for variable in range(1, means.shape[-1]):
            for lag in range(1, min(variable, LAGS) + 1):
                means[..., variable] += self.slope[..., variable, lag - 1] * means[..., variable - lag]
        return means

    def take(self, draws: slice | IntArray) -> "ArmPosterior":
        """The same posterior with only some of its draws."""
        return ArmPosterior(**{name: np.ascontiguousarray(values[draws]) for name, values in vars(self).items()})

    @staticmethod
    def join(parts: Sequence["ArmPosterior"]) -> "ArmPosterior":
        """The draws of all `parts`, one after another."""
        columns = {name: [vars(part)[name] for part in parts] for name in vars(parts[0])}
        return ArmPosterior(**{name: np.ascontiguousarray(np.concatenate(arrays)) for name, arrays in columns.items()})


@dataclass(frozen=True)
class SamplerReport:
    """What ran, and for how long. The last two fields are for NUTS only."""

    backend: str  # "gibbs", "cmdstanpy" or "stanli"
    iterations: int  # per chain, warm-up included
    divergences: int | None = None
    max_depth_hits: int | None = None


@dataclass(frozen=True)
class Diagnostics:
    """The worst R-hat and bulk ESS among the visit means, and any warnings in plain words."""

    max_rhat: float
    min_ess: float
    warnings: tuple[str, ...] = ()

    @property
    def converged(self) -> bool:
        return self.max_rhat <= RHAT_LIMIT and self.min_ess >= ESS_TARGET


@dataclass(frozen=True, eq=False)
class Posterior:
    """A trial and its fitted model. `diagnostics` judges the BENCH means, `noig_diagnostics` the NOIG ones."""

    id: str
    trial: Trial
    settings: FitSettings
    arms: tuple[ArmPosterior, ...]
    sampler: SamplerReport
    diagnostics: Diagnostics
    noig_diagnostics: Diagnostics

    @property
    def draws(self) -> int:
        return len(self.arms[0].intercept)
