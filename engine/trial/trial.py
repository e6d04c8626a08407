"""The validated trial that every later step reads."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.errors import InputError
from engine.trial.covariates import Covariate, design_columns
from engine.trial.people_checks import check_description, check_survival
from engine.trial.record import ReadingRecord
from engine.trial.spread import typical_sd
from engine.types import COST, UTILITY, BoolArray, FloatArray, IntArray

MAX_ARMS = 6
MAX_VISITS = 24
# The published models keep weights for every pair of dropout times, whether or not anyone has it.
MAX_PUBLISHED_VISITS = 12
MAX_PEOPLE = 100_000
OUTCOME_NAMES = ("utility", "cost")

# The worst state in the UK EQ-5D-3L value set.
LOWEST_USUAL_UTILITY = -0.594


@dataclass(frozen=True, eq=False)
class Arm:
    """One arm's people. The arrays have shape (people, visits), with NaN where missing or not collected.

    `cost` is the whole cost. `known_cost` is the part of it that is known for everyone, such as the intervention's: it
    is never missing and never shifted, and is zero unless given.

    `covariates` (people, covariates) holds a category as its level's position. The rest have one value for each person.
    `cluster` is renumbered from 0; unless given, each person is their own. `death_month` is infinite for those not
    known to have died, and `followed_until` for those known to have died or to have lived to the end. After either, the
    outcomes are NaN, but for the period of death's cost or QALYs. `reason` is a position in `Trial.reasons`, or -1.
    """

    name: str
    utility: FloatArray
    cost: FloatArray
    known_cost: FloatArray = field(default_factory=lambda: np.zeros(0))
    covariates: FloatArray = field(default_factory=lambda: np.zeros(0), kw_only=True)
    cluster: IntArray = field(default_factory=lambda: np.zeros(0, dtype=np.int64), kw_only=True)
    death_month: FloatArray = field(default_factory=lambda: np.zeros(0), kw_only=True)
    followed_until: FloatArray = field(default_factory=lambda: np.zeros(0), kw_only=True)
    reason: IntArray = field(default_factory=lambda: np.zeros(0, dtype=np.int64), kw_only=True)
    # The visits' months, which date the deaths. `Trial` sets them.
    months: tuple[float, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        defaults = {
            "known_cost": np.zeros(np.shape(self.cost)),
            "covariates": np.zeros((self.n, 0)),
            "cluster": np.arange(self.n),
            "death_month": np.full(self.n, np.inf),
            "followed_until": np.full(self.n, np.inf),
            "reason": np.full(self.n, -1),
        }
        for name, default in defaults.items():
            if not np.size(getattr(self, name)):
                object.__setattr__(self, name, default)
            elif default.ndim == 1 and np.shape(getattr(self, name)) != default.shape:
                raise InputError(f"Arm {self.name!r} needs one {name} for each of its {self.n} people.")
        _, first, cluster = np.unique(self.cluster, return_index=True, return_inverse=True)
        # In order of appearance, so that not even the order of the file's ids is kept.
        object.__setattr__(self, "cluster", first.argsort().argsort()[cluster].astype(np.int64))
        object.__setattr__(self, "reason", np.array(self.reason, dtype=np.int64))
        for outcome in (*OUTCOME_NAMES, "known_cost", "covariates", "death_month", "followed_until"):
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

    @property
    def clusters(self) -> int:
        """The number of units that were randomised."""
        return int(self.cluster.max(initial=-1)) + 1

    @cached_property
    def dead(self) -> BoolArray:
        """Who is known to be dead at each visit, shape (people, visits)."""
        if not self.months:
            assert np.isinf(self.death_month).all(), "Take the arm from its trial, which dates the visits."
            return np.zeros(self.utility.shape, dtype=bool)
        return self.death_month[:, None] <= np.array(self.months)

    @cached_property
    def observed(self) -> BoolArray:
        """The values recorded for the living, shape (people, visits, 2)."""
        return ~np.isnan(self.outcomes) & ~self.dead[..., None]

    @cached_property
    def outcomes(self) -> FloatArray:
        """Both outcomes, shape (people, visits, 2)."""
        return np.stack([self.utility, self.cost], axis=-1)

    @cached_property
    def uncertain_outcomes(self) -> FloatArray:
        """`outcomes` without the known part of the cost: what is modelled and shifted."""
        return np.stack([self.utility, np.maximum(self.cost - self.known_cost, 0)], axis=-1)

    @cached_property
    def last_visit(self) -> IntArray:
        """Each outcome's last visit observed alive, counted from 0 (the paper's d − 1), shape (people, 2)."""
        visit = np.arange(self.utility.shape[1])[:, None]
        return np.where(self.observed, visit, 0).max(axis=1)

    @cached_property
    def pattern(self) -> IntArray:
        """Each person's dropout pattern as one index: last utility visit × visits + last cost visit."""
        return self.last_visit[:, 0] * self.utility.shape[1] + self.last_visit[:, 1]

    @cached_property
    def observed_mean(self) -> FloatArray:
        """Mean of the living's observed values, shape (visits, 2); NaN where there are none."""
        count = self.observed.sum(axis=0)
        return np.where(self.observed, self.outcomes, 0).sum(axis=0) / np.where(count > 0, count, np.nan)


@dataclass(frozen=True, eq=False)
class Trial:
    """Utilities and costs by arm and visit. The control arm comes first, and the first visit is baseline.

    `months` holds the visits of both outcomes. `utility_months` and `cost_months` give an outcome's own, where it was
    not collected at all of them. A cost covers the time since the cost before it, so one total is a cost at the last
    visit alone. With `period_qalys`, so does each "utility" after baseline: it is the QALYs gained in that time.

    >>> trial = demo_trial()
    >>> control, intervention = trial.arms
    >>> trial.months, control.utility.shape == (control.n, trial.visits)
    ((0.0, 6.0, 12.0), True)
    """

    months: tuple[float, ...]
    arms: tuple[Arm, ...]
    name: str = "Trial"
    currency: str = "£"
    simulated: bool = False
    utility_months: tuple[float, ...] | None = field(default=None, kw_only=True)
    cost_months: tuple[float, ...] | None = field(default=None, kw_only=True)
    period_qalys: bool = field(default=False, kw_only=True)
    covariates: tuple[Covariate, ...] = field(default=(), kw_only=True)
    # Why people left.
    reasons: tuple[str, ...] = field(default=(), kw_only=True)
    # No part of the trial's id.
    reading: ReadingRecord = field(default_factory=ReadingRecord, kw_only=True)
    # Fits stored in format 1 took the pooled SD as their unit, and keep it. It is no part of the trial's id.
    unit_is_pooled: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "months", tuple(float(month) for month in self.months))
        for name in ("arms", "covariates", "reasons"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        for schedule in ("utility_months", "cost_months"):
            if (own := getattr(self, schedule)) is not None:
                object.__setattr__(self, schedule, tuple(float(month) for month in own))
        self._check_design()
        self._check_schedules()
        object.__setattr__(self, "arms", tuple(self._dated(arm) for arm in self.arms))
        for arm in self.arms:
            self._check_arm(arm)
            check_description(self, arm)
            check_survival(self, arm)

    @property
    def visits(self) -> int:
        return len(self.months)

    @property
    def arm_names(self) -> tuple[str, ...]:
        return tuple(arm.name for arm in self.arms)

    @property
    def covariate_names(self) -> tuple[str, ...]:
        return tuple(covariate.name for covariate in self.covariates)

    @cached_property
    def has_clusters(self) -> bool:
        return any(arm.clusters < arm.n for arm in self.arms)

    @cached_property
    def has_deaths(self) -> bool:
        """Whether anyone died, or may have."""
        return self.has_unknown_survival or any(np.isfinite(arm.death_month).any() for arm in self.arms)

    @cached_property
    def has_unknown_survival(self) -> bool:
        return any(np.isfinite(arm.followed_until).any() for arm in self.arms)

    @cached_property
    def has_baseline_cost(self) -> bool:
        return any(not np.isnan(arm.cost[:, 0]).all() for arm in self.arms)

    @cached_property
    def collected(self) -> BoolArray:
        """Which outcomes the trial set out to record, shape (visits, 2)."""
        schedules = (self.months if own is None else own for own in (self.utility_months, self.cost_months))
        collected = np.column_stack([np.isin(self.months, own) for own in schedules])
        collected[0, COST] &= self.has_baseline_cost
        if self.period_qalys:
            collected[0, UTILITY] &= any(not np.isnan(arm.utility[:, 0]).all() for arm in self.arms)
        return collected

    @cached_property
    def pooled_sd(self) -> tuple[float, float]:
        """SD of all observed utilities and of all observed costs; 1 for an outcome that never varies."""
        values = np.concatenate([arm.outcomes.reshape(-1, 2) for arm in self.arms])
        spread = np.where(np.nanmax(values, axis=0) > np.nanmin(values, axis=0), np.nanstd(values, axis=0, ddof=1), 1)
        return float(spread[0]), float(spread[1])

    @cached_property
    def shift_unit(self) -> tuple[float, float]:
        """One SD of utility and of uncertain cost: the unit of the default shifts, and the published model's scale."""
        return self.pooled_sd if self.unit_is_pooled else typical_sd([self.living_outcomes(arm) for arm in self.arms])

    @cached_property
    def lowest_utility(self) -> float:
        """The lowest utility taken to be possible."""
        return min(LOWEST_USUAL_UTILITY, *(float(np.nanmin(arm.utility / self._full_health)) for arm in self.arms))

    @cached_property
    def bounds(self) -> FloatArray:
        """The lowest and highest possible value of each variable, shape (visits, 2 outcomes, 2 ends)."""
        # QALYs worked out from the real dates of visits can run a little over their period.
        highest_seen = np.fmax.reduce(np.concatenate([arm.utility for arm in self.arms]), axis=0)
        bounds = np.empty((self.visits, 2, 2))
        bounds[:, UTILITY, 0] = self.lowest_utility * self._full_health
        bounds[:, UTILITY, 1] = np.fmax(self._full_health, highest_seen)
        bounds[:, COST] = 0, np.inf
        return bounds

    @cached_property
    def _full_health(self) -> FloatArray:
        """What someone in full health scores at each visit: 1, or the period's length in years."""
        scores = np.ones(self.visits)
        if self.period_qalys:
            ends = self.follow_ups(UTILITY)
            scores[ends] = np.diff(np.array(self.months)[[0, *ends]]) / 12
        return scores

    @cached_property
    def has_dropout(self) -> bool:
        return any(self.after_dropout(arm).any() for arm in self.arms)

    @cached_property
    def has_known_cost(self) -> bool:
        return any(arm.known_cost.any() for arm in self.arms)

    @cached_property
    def has_separate_schedules(self) -> bool:
        """Whether a visit lacks an outcome, a baseline cost aside."""
        return not (self.collected[0, UTILITY] and self.collected[1:].all())

    @cached_property
    def beyond_published_models(self) -> str | None:
        """What this trial has that `dpm`, `mvn` and the hurdle models cannot fit, in words that follow "it has"."""
        features = {
            "QALYs in place of utilities": self.period_qalys,
            "separate schedules for utilities and costs": self.has_separate_schedules and not self.period_qalys,
            "a part of the cost that is known for everyone": self.has_known_cost,
            "covariates": bool(self.covariates),
            "clusters": self.has_clusters,
            "deaths": self.has_deaths,
            f"more than {MAX_PUBLISHED_VISITS} visits": self.visits > MAX_PUBLISHED_VISITS,
        }
        found = [words for words, present in features.items() if present]
        return " and ".join(filter(None, [", ".join(found[:-1]), *found[-1:]])) or None

    @cached_property
    def optional_arrays(self) -> tuple[str, ...]:
        """The fields of `Arm`, besides the outcomes, that this trial uses."""
        used = {
            "known_cost": self.has_known_cost,
            "covariates": bool(self.covariates),
            "cluster": self.has_clusters,
            "death_month": self.has_deaths,
            "followed_until": self.has_unknown_survival,
            "reason": bool(self.reasons),
        }
        return tuple(name for name, present in used.items() if present)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the numbers alone, so that renaming a trial or an arm needs no new fit."""
        digest = hashlib.sha256(json.dumps([self.months, [arm.n for arm in self.arms]]).encode())
        for arm in self.arms:
            digest.update(arm.outcomes.astype("<f8").tobytes())
            for name in self.optional_arrays:
                digest.update(b"" if name == "known_cost" else name.encode())
                digest.update(getattr(arm, name).astype("<f8").tobytes())
        if self.covariates:
            digest.update(json.dumps([(len(each.levels), each.is_strata) for each in self.covariates]).encode())
        # The schedules need no mention: they are where the values are.
        if self.period_qalys:
            digest.update(b"period QALYs")
        return digest.hexdigest()[:16]

    @cached_property
    def id(self) -> str:
        """Names this trial in the store and in links: the numbers and their labels, but not the title."""
        described = [[*map(astuple, self.covariates)], self.reasons] if self.covariates or self.reasons else []
        labels = json.dumps([self.fingerprint, self.arm_names, self.currency, self.simulated, *described])
        return hashlib.sha256(labels.encode()).hexdigest()[:16]

    def follow_ups(self, outcome: int) -> IntArray:
        """The visits after baseline at which an outcome was collected."""
        return np.flatnonzero(self.collected[1:, outcome]) + 1

    @cached_property
    def can_carry_over(self) -> tuple[bool, bool]:
        """Whether each outcome has a second follow-up, for a shift to carry over to."""
        return len(self.follow_ups(UTILITY)) > 1, len(self.follow_ups(COST)) > 1

    def after_dropout(self, arm: Arm) -> BoolArray:
        """The values lost to dropout, shape (people, visits, 2): those collected after a person's last of that outcome.

        Someone has dropped out of an outcome if they have any. Values after death are not among them.
        """
        return (np.arange(self.visits)[:, None] > arm.last_visit[:, None]) & self.collected & ~arm.dead[..., None]

    def after_death(self, arm: Arm) -> BoolArray:
        """The values collected at visits at which the person is known to be dead, shape (people, visits, 2)."""
        return arm.dead[..., None] & self.collected

    def period_of_death(self, arm: Arm) -> BoolArray:
        """The first cost of `after_death`, and the first QALYs where they are by period: part of it was lived."""
        after = self.after_death(arm)
        return after & (after.cumsum(axis=1) == 1) & np.array([self.period_qalys, True])

    def living_outcomes(self, arm: Arm) -> FloatArray:
        """`Arm.uncertain_outcomes`, with NaN from the period of death on."""
        return np.where(arm.dead[..., None], np.nan, arm.uncertain_outcomes)

    def missing(self, arm: Arm) -> BoolArray:
        """The values that are due but not recorded, shape (people, visits, 2). None is due after a period of death."""
        return np.isnan(arm.outcomes) & self.collected & (~arm.dead[..., None] | self.period_of_death(arm))

    def complete_cases(self, arm: Arm) -> BoolArray:
        """Who in `arm` has nothing missing, shape (people,)."""
        return self.missing(arm).sum(axis=(1, 2)) == 0

    def covariate_columns(self, arm: Arm, names: Sequence[str] | None = None) -> FloatArray:
        """The design for these covariates, or all, shape (people, columns), standardised over the whole trial."""
        names = self.covariate_names if names is None else names
        for name in names:
            if name not in self.covariate_names:
                known = ", ".join(self.covariate_names) or "none (--covariates)"
                raise InputError(f"{name!r} is not a covariate of this trial, which has {known}.")
        start = sum(other.n for other in self.arms[: self.arm_names.index(arm.name)])
        return np.hstack([np.zeros((arm.n, 0)), *(self._designs[name][start : start + arm.n] for name in names)])

    @cached_property
    def _designs(self) -> dict[str, FloatArray]:
        values = np.vstack([arm.covariates for arm in self.arms])
        return {each.name: design_columns(each, own) for each, own in zip(self.covariates, values.T, strict=True)}

    def _dated(self, arm: Arm) -> Arm:
        """The arm with this trial's months, and without what happened after the last of them."""
        if np.isposinf([arm.death_month, arm.followed_until]).all():
            return arm
        end = self.months[-1]
        known = (arm.followed_until >= end) | np.isfinite(arm.death_month)
        return replace(
            arm,
            months=self.months,
            death_month=np.where(arm.death_month > end, np.inf, arm.death_month),
            followed_until=np.where(known, np.inf, arm.followed_until),
        )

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
            if (
                arm.utility.shape[1:] != (self.visits,)
                or not arm.utility.shape == arm.cost.shape == arm.known_cost.shape
            ):
                raise InputError(f"Arm {arm.name!r} needs one utility and one cost for each of {self.visits} visits.")
        people = sum(arm.n for arm in self.arms)
        if people > MAX_PEOPLE:
            raise InputError(f"The trial has {people:,} people; the limit is {MAX_PEOPLE:,}.")

    def _check_schedules(self) -> None:
        for outcome, own in zip(OUTCOME_NAMES, (self.utility_months, self.cost_months), strict=True):
            if own is not None and not set(own) <= set(self.months):
                raise InputError(f"The {outcome} months, {list(own)}, must be among the trial's, {list(self.months)}.")
        if not self.collected[1:].any(axis=0).all():
            raise InputError("The trial needs a utility and a cost after baseline.")
        if not self.period_qalys and self.collected[:, UTILITY].sum() < 2:
            raise InputError("QALYs need utilities at two visits or more.")
        for visit in np.flatnonzero(~self.collected[1:].any(axis=1)) + 1:
            raise InputError(f"Neither outcome was collected at month {self.months[visit]:g}. Leave that visit out.")

    def _check_arm(self, arm: Arm) -> None:
        if arm.n < 2:
            raise InputError(f"Arm {arm.name!r} has fewer than two people. Check the arm column for a typing slip.")
        if np.isinf(arm.outcomes).any():
            raise InputError(f"Arm {arm.name!r} has an infinite value.")
        utility = arm.utility[:, :1] if self.period_qalys else arm.utility
        if (utility > 1).any():
            raise InputError(f"Arm {arm.name!r} has a utility of {np.nanmax(utility):g}; utilities are at most 1.")
        if (arm.cost < 0).any():
            raise InputError(f"Arm {arm.name!r} has a negative cost, {np.nanmin(arm.cost):g}.")
        known = arm.known_cost
        if not np.isfinite(known).all() or (known < 0).any() or (known > arm.cost * (1 + 1e-9)).any():
            raise InputError(f"Arm {arm.name!r} has a known cost that is missing, negative or above the whole cost.")
        has_values = ~np.isnan(arm.observed_mean)
        has_values[:, COST] |= known.any(axis=0)
        for visit, outcome in np.argwhere(has_values & ~self.collected):
            raise InputError(
                f"Arm {arm.name!r} has a {OUTCOME_NAMES[outcome]} at month {self.months[visit]:g}, "
                "which is not among that outcome's months."
            )
        for visit, outcome in np.argwhere(np.isnan(arm.observed_mean) & self.collected):
            raise InputError(
                f"Nobody in arm {arm.name!r} has a {OUTCOME_NAMES[outcome]} at month {self.months[visit]:g}, "
                "so its mean cannot be estimated. Leave that visit out (--visits, or --utility and --cost)."
            )
