"""How far the page's approximation is from the engine, measured at settings that played no part in making it."""

from dataclasses import dataclass, replace

import numpy as np

from dashboard.exports.offline.packing import as_unpacked
from dashboard.exports.offline.surface import SHIFTS, Sliders, Surface, totals
from dashboard.figures.axes import wtp_grid
from dashboard.text.numbers import money, number
from engine import Results
from engine.economics.decision import Decision
from engine.types import COST, UTILITY, FloatArray, IntArray, Progress

# Fewer on a trial so large that each exact answer takes seconds.
_CHECKS, _CHECKS_WHEN_SLOW = 50, 20


@dataclass(frozen=True)
class Accuracy:
    """The largest errors found: in any probability at any willingness to pay, and in a mean difference."""

    settings: int
    probability: float
    qalys: float
    cost: float

    def sentence(self, currency: str) -> str:
        return (
            f"At {self.settings} random settings the largest errors were "
            f"{number(100 * self.probability, 1)} percentage points of probability, {number(self.qalys, 4)} QALYs and "
            f"{money(self.cost, currency)}."
        )


def measure_accuracy(
    surface: Surface, sliders: Sliders, benchmark: Results, draws: IntArray, progress: Progress
) -> Accuracy:
    shipped = replace(surface, basis=as_unpacked(surface.basis))
    count = _CHECKS_WHEN_SLOW if sliders.are_slow else _CHECKS
    grid, errors = wtp_grid(benchmark.assumptions.wtp), []
    shares = np.random.default_rng(0).random((count, len(benchmark.trial.arms), len(SHIFTS) + 1))
    shares[..., -1] = shares[:, :1, -1]
    for done, by_arm in enumerate(shares):
        progress(done / count, "Measuring the approximation's error")
        # Every other check gives each arm its own shifts, whose errors then do not cancel.
        settings = [sliders.setting_at(own) for own in (by_arm if done % 2 else by_arm[:1])]
        guessed = totals(benchmark, draws) + shipped.change(settings)
        guess, exact = Decision(guessed[:, UTILITY].T, guessed[:, COST].T), sliders.results(settings).decision
        gaps = zip(_figures(guess, grid), _figures(exact, grid), strict=True)
        errors.append([np.abs(ours - theirs).max() for ours, theirs in gaps])
    return Accuracy(count, *np.max(errors, axis=0).tolist())


def _figures(decision: Decision, grid: FloatArray) -> tuple[FloatArray, ...]:
    chances = np.hstack([decision.acceptability(grid), decision.probability_best(grid)])
    return chances, decision.incremental_effects.mean(axis=0), decision.incremental_costs.mean(axis=0)
