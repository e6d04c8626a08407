"""An approximation of the engine over the sliders' ranges, small enough to travel in a web page.

A setting is a vector: Δ0 and σ for utility and cost, in pooled SDs, then ρ. The engine is run at a fixed design of
settings, and each draw's change from BENCH is interpolated between them by kernel regression. Arms are independent, so
each may then be given a setting of its own. model.js evaluates the result.
"""

from dataclasses import dataclass

import numpy as np

from engine import Assumptions, Posterior, Results
from engine.assumptions import SHIFT_FIELDS
from engine.evaluation import USUAL_ALLOWANCE, evaluate_with_allowance
from engine.types import FloatArray, IntArray, Progress

RHO = 4  # its position in a setting
RANK = 24

_DESIGN_POINTS, _DESIGN_POINTS_WHEN_SLOW = 256, 128
_NUGGET = 1e-3


@dataclass(frozen=True)
class Kernel:
    """Linear in Δ0 and σ, as the response nearly is, with smooth `bends`: each a relative size and a length.

    With no `offset` it is zero where there is no shift, so that the answer there is BENCH exactly.
    """

    offset: float
    bends: tuple[tuple[float, float], ...] = ((0.1, 2.0), (0.03, 0.7))
    rho_length: float = 1.0

    def __call__(self, left: FloatArray, right: FloatArray) -> FloatArray:
        """Between settings of shapes (m, 5) and (n, 5); shape (m, n)."""
        # Results depend on √(1 − ρ²), so they are smooth in arcsin ρ.
        angle = (np.arcsin(left[:, None, RHO]) - np.arcsin(right[:, RHO])) / self.rho_length
        distance = ((left[:, None, :RHO] - right[:, :RHO]) ** 2).sum(axis=-1)
        bend = sum(size * np.exp(-distance / length**2 / 2) for size, length in self.bends)
        linear = self.offset + left[:, :RHO] @ right[:, :RHO].T
        return linear * np.exp(-(angle**2) / 2) * (1 + bend)


@dataclass(frozen=True, eq=False)
class Sliders:
    """The engine as the page's sliders see it. What has no slider stays as it was `exported`."""

    posterior: Posterior
    exported: Assumptions
    limits: FloatArray  # (2, 5): the lowest and the highest setting

    @property
    def are_slow(self) -> bool:
        """Whether an exact answer at the largest shifts takes more than the engine's usual effort."""
        return not self.results(self.limits[1], USUAL_ALLOWANCE).exact

    def results(self, setting: FloatArray, error_allowance: float = 1.0) -> Results:
        trial = self.posterior.trial
        shifts = dict(zip(SHIFT_FIELDS, (setting[:RHO] * np.tile(trial.shift_unit, 2)).tolist(), strict=True))
        assumed = self.exported.as_custom(trial).replace(by_arm={}, shift_arms=None, rho=float(setting[RHO]), **shifts)
        return evaluate_with_allowance(self.posterior, assumed, error_allowance)


@dataclass(frozen=True, eq=False)
class Surface:
    """With k the kernel between a setting and the `design`, an arm's totals move by `loadings @ k @ basis`.

    `visits @ k` is how far each visit's mean moves, and the SD that is added in quadrature to its own.
    """

    kernel: Kernel
    design: FloatArray  # (points, 5)
    basis: FloatArray  # (arms, 2, rank, draws)
    loadings: FloatArray  # (arms, 2, rank, points)
    visits: FloatArray  # (arms, 2, 2, visits, points)

    def change(self, setting: FloatArray) -> FloatArray:
        """In every draw's QALYs and total cost, shape (arms, 2, draws)."""
        return np.einsum("aor,aors->aos", self.loadings @ self.kernel(setting[None], self.design)[0], self.basis)


def totals(results: Results, draws: IntArray) -> FloatArray:
    """QALYs and total cost, shape (arms, 2, draws)."""
    return np.stack([results.decision.effects[draws].T, results.decision.costs[draws].T], axis=1)


def fit_surface(sliders: Sliders, benchmark: Results, draws: IntArray, progress: Progress) -> Surface:
    design = _design(sliders.limits, _DESIGN_POINTS_WHEN_SLOW if sliders.are_slow else _DESIGN_POINTS)
    changes, visits = [], []
    for done, setting in enumerate(design):
        progress(done / len(design), "Running the engine across the sliders' ranges")
        results = sliders.results(setting, USUAL_ALLOWANCE)
        changes.append(totals(results, draws) - totals(benchmark, draws))
        visits.append(_visit_change(results, benchmark))
    # Separate values for some patterns are a shift that no slider removes.
    kernel = Kernel(offset=float(sliders.exported.unequal is not None))
    gram = kernel(design, design)
    weights = np.linalg.inv(gram + _NUGGET * np.diag(gram.diagonal()))
    # In units of each point's own size, or small shifts would count for nothing in choosing the basis.
    size = np.sqrt(gram.diagonal())
    by_point, strength, basis = np.linalg.svd(np.stack(changes, axis=2) / size[:, None], full_matrices=False)
    scores = np.swapaxes(by_point * strength[..., None, :], -1, -2)[..., :RANK, :] * size
    return Surface(kernel, design, basis[..., :RANK, :], scores @ weights, np.stack(visits, axis=-1) @ weights)


def _design(limits: FloatArray, points: int) -> FloatArray:
    """A Sobol sequence, even in arcsin ρ. Every third point is drawn in towards no shift, where beliefs tend to lie."""
    from scipy.stats import qmc

    low, high = (np.append(end[:RHO], np.arcsin(end[RHO])) for end in limits)
    design = low + (high - low) * qmc.Sobol(len(low), rng=0).random(points)
    design[:, RHO] = np.sin(design[:, RHO])
    design[::3, :RHO] *= 0.45
    return design


def _visit_change(results: Results, benchmark: Results) -> FloatArray:
    """Shape (arms, 2 outcomes, 2, visits); zero for a baseline cost that was not collected."""
    now, base = results.visit_means, benchmark.visit_means
    change = np.stack([now.mean - base.mean, np.sqrt(np.maximum(now.sd**2 - base.sd**2, 0))])
    return np.nan_to_num(change.transpose(1, 3, 0, 2))
