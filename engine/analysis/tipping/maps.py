"""The probability of cost-effectiveness over a grid of two Δ0s.

Each draw's net benefit is smooth in Δ0, so it is computed at a few knots and interpolated by a cubic spline. The arms'
effects add up, so a map over two arms needs one line of knots for each, not a grid of them.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.analysis.tipping.varying import (
    KNOTS,
    RANGE_IN_SD,
    current_deltas,
    evaluate_pair,
    is_impossible,
    search_unit,
    with_delta,
)
from engine.assumptions import Assumptions
from engine.model.posterior import Posterior
from engine.results import Results
from engine.types import COST, UTILITY, BoolArray, FloatArray

CELLS = 41

# Net benefit sums over visits and arms, so their Monte Carlo errors matter less to it than to any one mean.
_ERROR_ALLOWANCE = 3.0


@dataclass(frozen=True, eq=False)
class MapAxis:
    outcome: int
    arm: str | None  # None: all the arms that are shifted
    values: FloatArray  # Δ0, in the outcome's units
    current: float | None  # None when the arms on this axis have different values


@dataclass(frozen=True, eq=False)
class TippingMap:
    """For one arm against the control. Grids have shape (y, x); the decision tips where `net_benefit` is zero."""

    arm: str
    x: MapAxis
    y: MapAxis
    probability: FloatArray
    net_benefit: FloatArray
    impossible: BoolArray
    assumptions_at: Callable[[float, float], Assumptions]
    in_percent: bool = False  # if so, the axes hold factors less one


def arm_map(posterior: Posterior, assumptions: Assumptions, outcome: int, comparison: int = 0) -> TippingMap:
    """One outcome's Δ0 in the control (x) against its Δ0 in the other arm (y)."""
    trial, arm = posterior.trial, comparison + 1
    names, sd = trial.arm_names, search_unit(assumptions, trial)[outcome]

    def assumptions_at(x: float, y: float) -> Assumptions:
        return with_delta(with_delta(assumptions, trial, outcome, x, names[:1]), trial, outcome, y, [names[arm]])

    def results_at(x: float, y: float) -> Results:
        return evaluate_pair(posterior, assumptions_at(x, y), comparison, _ERROR_ALLOWANCE)

    def benefit_at(x: float, y: float) -> FloatArray:
        return results_at(x, y).decision.incremental_net_benefit(assumptions.wtp)[:, comparison]

    knots, weights = KNOTS * sd, _spline_weights(KNOTS)
    active = weights @ [benefit_at(knots[0], knot) for knot in knots]
    control = benefit_at(knots[0], knots[0]) - weights @ [benefit_at(knot, knots[0]) for knot in knots]
    paths = np.tensordot(weights, [results_at(knot, knot).left for knot in knots], axes=1)
    impossible = is_impossible(trial, paths)
    current = current_deltas(assumptions, trial)[:, outcome]
    return TippingMap(
        arm=names[arm],
        x=MapAxis(outcome, names[0], _cells() * sd, float(current[0])),
        y=MapAxis(outcome, names[arm], _cells() * sd, float(current[arm])),
        probability=np.array([(row > control).mean(axis=-1) for row in active]),
        net_benefit=np.subtract.outer(active.mean(axis=-1), control.mean(axis=-1)),
        impossible=np.logical_or.outer(impossible[:, arm], impossible[:, 0]),
        assumptions_at=assumptions_at,
        in_percent=assumptions.is_proportional,
    )


def outcome_map(posterior: Posterior, assumptions: Assumptions, comparison: int = 0) -> TippingMap:
    """Utility Δ0 (x) against cost Δ0 (y), in all the arms that are shifted."""
    trial, pair = posterior.trial, [0, comparison + 1]

    def assumptions_at(x: float, y: float) -> Assumptions:
        return with_delta(with_delta(assumptions, trial, UTILITY, x), trial, COST, y)

    sd_utility, sd_cost = search_unit(assumptions, trial)
    shifted = [arm for arm in pair if trial.arm_names[arm] in (assumptions.shift_arms or trial.arm_names)]
    current = [set(deltas) for deltas in current_deltas(assumptions, trial)[shifted].T.tolist()]
    x, y = (values.pop() if len(values) == 1 else None for values in current)
    across, up = _knots_through(x, sd_utility), _knots_through(y, sd_cost)
    benefits, paths = [], []
    for cost in up:
        row = [evaluate_pair(posterior, assumptions_at(at, cost), comparison, _ERROR_ALLOWANCE) for at in across]
        benefits.append([results.decision.incremental_net_benefit(assumptions.wtp)[:, comparison] for results in row])
        paths.append([results.left for results in row])

    def interpolated(at_knots: object) -> FloatArray:
        weights = _spline_weights(up / sd_cost), _spline_weights(across / sd_utility)
        return np.einsum("yb,xa,ba...->yx...", *weights, np.array(at_knots), optimize=True)

    benefit = interpolated(benefits)
    return TippingMap(
        arm=trial.arm_names[comparison + 1],
        x=MapAxis(UTILITY, None, _cells() * sd_utility, x),
        y=MapAxis(COST, None, _cells() * sd_cost, y),
        probability=(benefit > 0).mean(axis=-1),
        net_benefit=benefit.mean(axis=-1),
        impossible=np.logical_or.reduce(is_impossible(trial, interpolated(paths))[..., pair], axis=-1),
        assumptions_at=assumptions_at,
        in_percent=assumptions.is_proportional,
    )


MAPS: dict[str, Callable[[Posterior, Assumptions, int], TippingMap]] = {
    "utility": lambda posterior, assumptions, comparison: arm_map(posterior, assumptions, UTILITY, comparison),
    "cost": lambda posterior, assumptions, comparison: arm_map(posterior, assumptions, COST, comparison),
    "both": outcome_map,
}


def _knots_through(current: float | None, sd: float) -> FloatArray:
    """Five, in the outcome's units. The line through the current setting is known already from the other maps."""
    middle = current if current is not None and abs(current) < sd else 0.0
    return np.array([*KNOTS[:2] * sd, middle, *KNOTS[-2:] * sd])


def _cells() -> FloatArray:
    return np.linspace(-RANGE_IN_SD, RANGE_IN_SD, CELLS)


def _spline_weights(knots: FloatArray) -> FloatArray:
    """Each knot's weight in each cell, shape (cells, knots)."""
    from scipy.interpolate import CubicSpline

    return CubicSpline(knots, np.eye(len(knots)))(_cells())
