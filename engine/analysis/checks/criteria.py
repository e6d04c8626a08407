"""WAIC, PSIS-LOOIC and LPML IC from an array of log-likelihoods."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.model.settings import CHAINS
from engine.types import FloatArray


@dataclass(frozen=True, eq=False)
class Pointwise:
    """Each person's share of each criterion, on the deviance scale, and its diagnostics. All of shape (people,)."""

    waic: FloatArray
    looic: FloatArray
    lpml_ic: FloatArray
    p_waic: FloatArray
    p_loo: FloatArray
    pareto_k: FloatArray  # NaN where it could not be estimated

    @classmethod
    def joined(cls, parts: Iterable["Pointwise"]) -> "Pointwise":
        """The people of all `parts`, in order."""
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


@dataclass(frozen=True, eq=False)
class Scores:
    """One fitted model's criteria, from so many draws, and any warnings about the fit."""

    pointwise: Pointwise
    draws: int
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        pointwise = {name: json_floats(values) for name, values in vars(self.pointwise).items()}
        return {"pointwise": pointwise, "draws": self.draws, "warnings": self.warnings}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Scores":
        arrays = {name: np.array(values, dtype=np.float64) for name, values in dict(stored["pointwise"]).items()}
        return cls(Pointwise(**arrays), int(stored["draws"]), tuple(stored["warnings"]))


def json_floats(values: FloatArray) -> tuple[float | None, ...]:
    """With `None` for NaN, which JSON cannot hold."""
    return tuple(None if math.isnan(value) else value for value in values.tolist())


def pointwise_criteria(log_likelihood: FloatArray) -> Pointwise:
    """`log_likelihood` has shape (draws, people), chain after chain."""
    from arviz_stats.base import array_stats
    from scipy.special import logsumexp

    draws, people = log_likelihood.shape
    log_predictive = logsumexp(log_likelihood, axis=0) - np.log(draws)
    p_waic = log_likelihood.var(axis=0, ddof=1)
    log_cpo = np.log(draws) - logsumexp(-log_likelihood, axis=0)

    by_chain = log_likelihood.T.reshape(people, CHAINS, -1)
    likelihood = np.exp(by_chain - by_chain.max(axis=(1, 2), keepdims=True))
    efficiency = np.fmin(array_stats.ess(likelihood, method="mean", relative=True), 1.0)
    elpd_loo, pareto_k = log_cpo.copy(), np.full(people, np.nan)
    for person in range(people):
        try:
            with np.errstate(all="ignore"):
                elpd, k, _ = array_stats.loo(by_chain[person], r_eff=efficiency[person])
        except ValueError:
            continue  # A stuck chain leaves no tail to fit: keep plain importance sampling, marked unreliable.
        if np.isfinite(elpd) and np.isfinite(k):
            elpd_loo[person], pareto_k[person] = elpd, k
    return Pointwise(
        waic=-2 * (log_predictive - p_waic),
        looic=-2 * elpd_loo,
        lpml_ic=-2 * log_cpo,
        p_waic=p_waic,
        p_loo=log_predictive - elpd_loo,
        pareto_k=pareto_k,
    )


def standard_error(shares: FloatArray) -> float:
    """Of the sum of people's `shares`, from their spread."""
    return float(np.sqrt(len(shares) * shares.var(ddof=1)))


def pareto_k_limit(draws: int) -> float:
    """Above this, importance sampling from so many draws is not to be trusted (Vehtari and others 2024)."""
    return float(min(1 - 1 / np.log10(draws), 0.7))
