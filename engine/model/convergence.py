"""Convergence, judged on the visit means: component labels switch, and the means do not care."""

from collections.abc import Sequence

import numpy as np

from engine.model.posterior import ESS_TARGET, RHAT_LIMIT, ArmDraws, Diagnostics, SamplerReport
from engine.model.settings import CHAINS
from engine.types import FloatArray

# With more of the components than this in use, an outlier's own gets too much weight and can inflate mean cost.
_MOST_IN_USE = 0.65


def rhat_and_ess(draws: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Rank-normalised R-hat and bulk ESS of each quantity in `draws`, shape (draws, quantities), chain after chain."""
    from arviz_stats.base import array_stats

    by_chain = draws.T.reshape(draws.shape[1], CHAINS, -1)
    return array_stats.rhat(by_chain), array_stats.ess(by_chain, method="bulk")


def diagnose(means: FloatArray) -> Diagnostics:
    """The worst R-hat and ESS among draws of the visit means, shape (draws, arms, visits, 2)."""
    flat = means.reshape(len(means), -1)
    # The mean of a value that is the same for everyone has nothing to converge.
    varying = flat[:, np.ptp(flat, axis=0) > 0]
    if not varying.size:
        return Diagnostics(1.0, float(len(means)))
    rhat, ess = rhat_and_ess(varying)
    return Diagnostics(float(rhat.max()), float(ess.min()))


def convergence_warnings(diagnostics: Diagnostics, report: SamplerReport) -> list[str]:
    warnings = []
    if not diagnostics.converged:
        warnings.append(
            f"The fit has not converged after {report.iterations:,} iterations a chain: {_figures(diagnostics)}. "
            "Do not rely on these results; fit again with more draws."
        )
    if report.divergences:
        warnings.append(
            f"Stan reported {report.divergences:,} divergent transitions, so it may have missed part of the "
            "posterior. Compare with the Gibbs sampler."
        )
    return warnings


def noig_warnings(diagnostics: Diagnostics) -> list[str]:
    if diagnostics.converged:
        return []
    return [f"The chains disagree about NOIG, which the data cannot pin down: {_figures(diagnostics)}."]


def truncation_warnings(arms: Sequence[ArmDraws]) -> list[str]:
    """Names no arm: a stored fit outlives a change of names."""
    components, in_use = arms[0].weights.shape[-1], max(arm.components_in_use() for arm in arms)
    if components == 1 or in_use <= _MOST_IN_USE * components:
        return []
    return [
        f"An arm uses about {in_use:.0f} of the {components} mixture components, so there may be too few. "
        "Fit again with more components and check that the results hold."
    ]


def _figures(diagnostics: Diagnostics) -> str:
    return (
        f"R-hat {diagnostics.max_rhat:.3f} (should be at most {RHAT_LIMIT}), "
        f"effective sample size {diagnostics.min_ess:.0f} (should be at least {ESS_TARGET})"
    )
