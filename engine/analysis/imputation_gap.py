"""Whether multiple imputation and the model, both at random, part by more than chance.

They analyse the same people, so sampling error is common to both and cannot explain a gap. What can is the uncertainty
about the missing values (Rubin's between-imputation variance), and Monte Carlo error. Two sound methods predict
those values from the same data, and so differ by much less than one SD of that uncertainty.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.assumptions import Assumptions
from engine.evaluation import evaluate
from engine.model.posterior import Posterior
from engine.results import Results
from engine.types import BoolArray, FloatArray

_MONTE_CARLO_ERRORS = 2.0
# With nothing missing both the gap and its scale are rounding errors.
_NEGLIGIBLE_SHARE_OF_SD = 0.05


@dataclass(frozen=True, eq=False)
class ImputationGap:
    """Arrays have shape (comparisons, 2): the increments in QALYs and in total cost."""

    model: Results
    imputed: Results

    @property
    def gap(self) -> FloatArray:
        return self.imputed.increments.mean - self.model.increments.mean

    @property
    def allowed(self) -> FloatArray:
        """The largest gap that chance explains."""
        both = self.model, self.imputed
        missing = np.mean([_variance_from_missing_values(results) for results in both], axis=0)
        simulation = sum(np.column_stack([results.mcse["qaly"], results.mcse["total_cost"]]) ** 2 for results in both)
        return np.maximum(
            np.sqrt(missing + _MONTE_CARLO_ERRORS**2 * simulation), _NEGLIGIBLE_SHARE_OF_SD * self.model.increments.sd
        )

    @property
    def is_beyond_chance(self) -> BoolArray:
        return np.abs(self.gap) > self.allowed


def imputation_gap(posterior: Posterior, valued: Assumptions) -> ImputationGap:
    """With outcomes `valued` and adjusted as given, whatever that assumes about those who left."""
    return ImputationGap(*(evaluate(posterior, valued.benchmark.with_scenario(code)) for code in ("IG", "MI")))


def _variance_from_missing_values(results: Results) -> FloatArray:
    assert results.balanced is not None, "Only the default model has multiple imputation."
    lives = results.lives
    lives = lives and lives._replace(qalys_cut_short=lives.qalys_cut_short - lives.balanced_cut)
    return replace(results, means=results.means - results.balanced, lives=lives).increments.sd ** 2
