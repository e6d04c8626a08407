"""Cost-effectiveness from draws of each arm's mean effect and cost."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from engine.types import FloatArray, IntArray

IcerKind = Literal["north-east", "south-west", "dominates", "dominated", "equal"]


@dataclass(frozen=True)
class Icer:
    """A ratio of posterior means. `value` is `None` unless there is a trade-off; south-west, higher is better."""

    kind: IcerKind
    value: float | None

    @classmethod
    def of(cls, effect: float, cost: float) -> "Icer":
        if effect == 0 and cost == 0:
            return cls("equal", None)
        if effect >= 0 >= cost:
            return cls("dominates", None)
        if effect <= 0 <= cost:
            return cls("dominated", None)
        return cls("north-east" if effect > 0 else "south-west", cost / effect)


@dataclass(frozen=True, eq=False)
class Decision:
    """`effects` and `costs` have shape (draws, arms), control first. A comparison is an arm against the control.

    Where a method takes `wtp`, it may be one number or a grid, whose shape then leads the result's.
    """

    effects: FloatArray
    costs: FloatArray

    @cached_property
    def incremental_effects(self) -> FloatArray:
        """Shape (draws, comparisons)."""
        return self.effects[:, 1:] - self.effects[:, :1]

    @cached_property
    def incremental_costs(self) -> FloatArray:
        """Shape (draws, comparisons)."""
        return self.costs[:, 1:] - self.costs[:, :1]

    @cached_property
    def icers(self) -> tuple[Icer, ...]:
        means = zip(self.incremental_effects.mean(axis=0), self.incremental_costs.mean(axis=0), strict=True)
        return tuple(Icer.of(float(effect), float(cost)) for effect, cost in means)

    def incremental_net_benefit(self, wtp: ArrayLike) -> FloatArray:
        """k Δe − Δc, shape (draws, …, comparisons)."""
        return np.moveaxis(_net_benefit(self.incremental_effects, self.incremental_costs, wtp), -1, 0)

    def acceptability(self, wtp: ArrayLike) -> FloatArray:
        """The CEAC, P(k Δe − Δc > 0), shape (…, comparisons)."""
        return (_net_benefit(self.incremental_effects, self.incremental_costs, wtp) > 0).mean(axis=-1)

    def expected_net_benefit(self, wtp: ArrayLike) -> FloatArray:
        """Shape (…, arms)."""
        return np.multiply.outer(wtp, self.effects.mean(axis=0)) - self.costs.mean(axis=0)

    def evpi(self, wtp: ArrayLike) -> FloatArray:
        """Expected value of perfect information per person, over all arms, shape (…)."""
        benefit = _net_benefit(self.effects, self.costs, wtp)
        return np.maximum(benefit.max(axis=-2).mean(axis=-1) - benefit.mean(axis=-1).max(axis=-1), 0)

    def probability_best(self, wtp: ArrayLike) -> FloatArray:
        """The chance that each arm has the highest net benefit, shape (…, arms)."""
        best = _net_benefit(self.effects, self.costs, wtp).argmax(axis=-2)
        return np.stack([(best == arm).mean(axis=-1) for arm in range(self.effects.shape[1])], axis=-1)

    def frontier(self, wtp: ArrayLike) -> tuple[IntArray, FloatArray]:
        """The arm with the highest expected net benefit, and the chance that it is best; each of shape (…)."""
        chosen = self.expected_net_benefit(wtp).argmax(axis=-1)
        return chosen, np.take_along_axis(self.probability_best(wtp), chosen[..., None], axis=-1)[..., 0]


def _net_benefit(effects: FloatArray, costs: FloatArray, wtp: ArrayLike) -> FloatArray:
    """Shape (…, arms, draws): draws go last, where reductions are fastest."""
    benefit = np.multiply.outer(np.asarray(wtp, dtype=np.float64), np.ascontiguousarray(effects.T))
    benefit -= np.ascontiguousarray(costs.T)
    return benefit
