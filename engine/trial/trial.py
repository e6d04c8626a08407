"""The validated trial that every later step reads."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.errors import InputError
from engine.trial.spread import typical_sd
from engine.types import BoolArray, FloatArray, IntArray

MAX_ARMS = 6
MAX_VISITS = 12
MAX_PEOPLE = 100_000
OUTCOME_NAMES = ("utility", "cost")

# The worst state in the UK EQ-5D-3L value set.
LOWEST_USUAL_UTILITY = -0.594


@dataclass(frozen=True, eq=False)
class Arm:
    """One arm's people. `utility` and `cost` have shape (people, visits), with NaN where missing."""

    name: str
    utility: FloatArray
    cost: FloatArray

    def __post_init__(self) -> None:
        for outcome in OUTCOME_NAMES:
            values = np.array(getattr(self, outcome), dtype=np.float64, order="C")
            # One bit pattern for NaN and one for zero, so that equal data have equal fingerprints.
            values[np.isnan(values)] = np.nan
            values += 0.0
            values.setflags(write=False)
            object.__setattr__(self, outcome, values)

    @property
    def n(self) -> int:
        """The number of people, including those with nothing observed."""
        return len(self.utility)

    @cached_property
    def outcomes(self) -> FloatArray:
        """Both outcomes, shape (people, visits, 2)."""
        return np.stack([self.utility, self.cost], axis=-1)

    @cached_property
    def last_visit(self) -> IntArray:
        """Each outcome's last observed visit, counted from 0 (the paper's d − 1), shape (people, 2)."""
        visit = np.arange(self.utility.shape[1])[:, None]
        return np.where(np.isnan(self.outcomes), 0, visit).max(axis=1)

    @cached_property
    def pattern(self) -> IntArray:
        """Each person's dropout pattern as one index: last utility visit × visits + last cost visit."""
        return self.last_visit[:, 0] * self.utility.shape[1] + self.last_visit[:, 1]

    @cached_property
    def observed_mean(self) -> FloatArray:
        """Mean of the observed values, shape (visits, 2); NaN where there are none."""
        count = (~np.isnan(self.outcomes)).sum(axis=0)
        return np.nansum(self.outcomes, axis=0) / np.where(count > 0, count, np.nan)


@dataclass(frozen=True, eq=False)
class Trial:
    """Utilities and costs by arm and visit. The control arm comes first, and the first visit is baseline."""

    months: tuple[float, ...]
    arms: tuple[Arm, ...]
    name: str = "Trial"
    currency: str = "£"
    simulated: bool = False
    # Fits stored in format 1 took the pooled SD as their unit, and keep it. It is no part of the trial's id.
    unit_is_pooled: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "months", tuple(float(month) for month in self.months))
        object.__setattr__(self, "arms", tuple(self.arms))
        self._check_design()
        for arm in self.arms:
            self._check_arm(arm)

    @property
    def visits(self) -> int:
        return len(self.months)

    @property
    def arm_names(self) -> tuple[str, ...]:
        return tuple(arm.name for arm in self.arms)

    @cached_property
    def has_baseline_cost(self) -> bool:
        return any(not np.isnan(arm.cost[:, 0]).all() for arm in self.arms)

    @cached_property
    def collected(self) -> BoolArray:
        """Which outcomes the trial set out to record, shape (visits, 2): all, except perhaps baseline cost."""
        collected = np.ones((self.visits, 2), dtype=bool)
        collected[0, 1] = self.has_baseline_cost
        return collected

    @cached_property
    def pooled_sd(self) -> tuple[float, float]:
        """SD of all observed utilities and of all observed costs; 1 for an outcome that never varies."""
        values = np.concatenate([arm.outcomes.reshape(-1, 2) for arm in self.arms])
        spread = np.where(np.nanmax(values, axis=0) > np.nanmin(values, axis=0), np.nanstd(values, axis=0, ddof=1), 1)
        return float(spread[0]), float(spread[1])

    @cached_property
    def shift_unit(self) -> tuple[float, float]:
        """One SD of utility and of cost: the unit of the default shifts, and the published model's scale."""
        return self.pooled_sd if self.unit_is_pooled else typical_sd([arm.outcomes for arm in self.arms])

    @cached_property
    def lowest_utility(self) -> float:
        """The lowest utility taken to be possible."""
        return min(LOWEST_USUAL_UTILITY, *(float(np.nanmin(arm.utility)) for arm in self.arms))

    @cached_property
    def has_dropout(self) -> bool:
        return any(bool((arm.last_visit < self.visits - 1).any()) for arm in self.arms)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the numbers alone, so that renaming a trial or an arm needs no new fit."""
        digest = hashlib.sha256(json.dumps([self.months, [arm.n for arm in self.arms]]).encode())
        for arm in self.arms:
            digest.update(arm.outcomes.astype("<f8").tobytes())
        return digest.hexdigest()[:16]

    @cached_property
    def id(self) -> str:
        """Names this trial in the store and in links: the numbers and their labels, but not the title."""
        labels = json.dumps([self.fingerprint, self.arm_names, self.currency, self.simulated])
        return hashlib.sha256(labels.encode()).hexdigest()[:16]

    def complete_cases(self, arm: Arm) -> BoolArray:
        """Who in `arm` has nothing missing, shape (people,)."""
        return np.isnan(arm.outcomes[:, self.collected]).sum(axis=1) == 0

    def _check_design(self) -> None:
        if len(self.arms) < 2:
            raise InputError(f"The trial has only one arm or none; a comparison needs 2 to {MAX_ARMS}.")
        if len(self.arms) > MAX_ARMS:
            raise InputError(f"The trial has {len(self.arms)} arms; the limit is {MAX_ARMS}.")
        if not 2 <= self.visits <= MAX_VISITS:
            raise InputError(f"The trial needs 2 to {MAX_VISITS} visits, baseline included; it has {self.visits}.")
        if not np.isfinite(self.months).all() or (np.diff(self.months) <= 0).any():
            raise InputError(f"Visit months must be numbers that increase, not {list(self.months)}.")
        if len(set(self.arm_names)) < len(self.arms) or not all(name.strip() for name in self.arm_names):
            raise InputError(f"Each arm needs a name of its own, not {list(self.arm_names)}.")
        for arm in self.arms:
            if arm.utility.shape[1:] != (self.visits,) or arm.utility.shape != arm.cost.shape:
                raise InputError(f"Arm {arm.name!r} needs one utility and one cost for each of {self.visits} visits.")
        people = sum(arm.n for arm in self.arms)
        if people > MAX_PEOPLE:
            raise InputError(f"The trial has {people:,} people; the limit is {MAX_PEOPLE:,}.")

    def _check_arm(self, arm: Arm) -> None:
        if arm.n < 2:
            raise InputError(f"Arm {arm.name!r} has fewer than two people. Check the arm column for a typing slip.")
        if np.isinf(arm.outcomes).any():
            raise InputError(f"Arm {arm.name!r} has an infinite value.")
        if (arm.utility > 1).any():
            raise InputError(f"Arm {arm.name!r} has a utility of {np.nanmax(arm.utility):g}; utilities are at most 1.")
        if (arm.cost < 0).any():
            raise InputError(f"Arm {arm.name!r} has a negative cost, {np.nanmin(arm.cost):g}.")
        for visit, outcome in np.argwhere(np.isnan(arm.observed_mean) & self.collected):
            raise InputError(
                f"Nobody in arm {arm.name!r} has a {OUTCOME_NAMES[outcome]} at month {self.months[visit]:g}, "
                "so its mean cannot be estimated. Leave that visit out (--visits, or --utility and --cost)."
            )
