"""The one value that describes every control: the page, links, the command line and exports all use it."""

from collections.abc import Iterable
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from engine.errors import InputError
from engine.scenarios import OTHER_NAMES, RULES, Donors, ScenarioRule
from engine.settings import Settings
from engine.trial.subgroups import members
from engine.trial.trial import Trial
from engine.types import COST, UTILITY, FloatArray

Scenario = str  # a key of RULES
SCENARIOS = tuple(RULES)
PAPER_SCENARIOS = tuple(code for code, rule in RULES.items() if rule.in_paper)
PRESET_RHO = {code: rule.rho for code, rule in RULES.items() if rule.rho is not None}
COST_SCENARIOS = tuple(code for code, rule in RULES.items() if not rule.shifted and rule.donors is not Donors.NOBODY)
BASELINES = ("baseline-utility", "baseline-cost")
ALL_COVARIATES = "covariates"
DEFAULT_RHO = 0.5
DEFAULT_DELTA_IN_SD = 0.5

# Far beyond any belief, and well inside what the single-precision kernel can square.
_LARGEST_SHIFT_IN_SD = 1000

# Marks a field that has an effect only under a scenario with a shift, and that implies such a scenario when given.
_OF_THE_SHIFT = "of the shift"

_Delta = Annotated[float | None, _OF_THE_SHIFT]
_Sigma = Annotated[Annotated[float, Field(ge=0)] | None, _OF_THE_SHIFT]
_Rho = Annotated[Annotated[float, Field(gt=-1, lt=1)] | None, _OF_THE_SHIFT]
_Scale = Annotated[Annotated[float, Field(ge=0, le=100)] | None, _OF_THE_SHIFT]
_Text = Annotated[str, Field(min_length=1, max_length=300)]
_Names = Annotated[tuple[str, ...], Field(min_length=1)]
_Rate = Annotated[float, Field(ge=0, le=0.5)]


class Shift(Settings):
    """Δ0 and σ in the outcomes' own units, and proportional factors. `None` leaves a value as it is otherwise set.

    >>> Shift(delta_utility=-0.1).to_dict()
    {'delta_utility': -0.1}
    """

    delta_utility: _Delta = None
    delta_cost: _Delta = None
    sigma_utility: _Sigma = None
    sigma_cost: _Sigma = None
    scale_utility: _Scale = None
    scale_cost: _Scale = None


class ShiftField(NamedTuple):
    """What one field of `Shift` is: an outcome's Δ0, or else its σ."""

    outcome: int
    is_delta: bool

    def usual(self, trial: Trial) -> float:
        """Δ0 is half an SD for the worse, and σ one SD."""
        worse = -1 if self.outcome == UTILITY else 1
        return (worse * DEFAULT_DELTA_IN_SD if self.is_delta else 1) * trial.shift_unit[self.outcome]


SHIFT_FIELDS = {
    "delta_utility": ShiftField(UTILITY, is_delta=True),
    "delta_cost": ShiftField(COST, is_delta=True),
    "sigma_utility": ShiftField(UTILITY, is_delta=False),
    "sigma_cost": ShiftField(COST, is_delta=False),
}
SCALE_FIELDS = {"scale_utility": UTILITY, "scale_cost": COST}


class Assumptions(Shift):
    """What is assumed about the people who left, and how outcomes are valued.

    Δ0 defaults to −0.5 SD for utility and +0.5 for cost, and σ to one SD. `by_arm` overrides those
    for a named arm, and `unequal` overrides both for people whose utility and cost stop at different visits. Arms
    outside `shift_arms` get no shift. With no `scenario`, it is MNAR if any of these is given and BENCH otherwise.

    >>> Assumptions(delta_utility=-0.2, by_arm={"Control": {"delta_utility": 0}}).scenario
    'MNAR'
    """

    scenario: Scenario = "BENCH"
    rho: _Rho = None
    rho_cost: _Rho = None  # None: the same as rho
    shift_arms: Annotated[_Names | None, _OF_THE_SHIFT] = None  # None: all arms
    by_arm: Annotated[dict[str, Shift], _OF_THE_SHIFT] = Field(default_factory=dict)
    unequal: Annotated[Shift | None, _OF_THE_SHIFT] = None
    arm_correlation: Annotated[float, _OF_THE_SHIFT] = Field(default=0.0, ge=0, le=1)
    shift_gaps: Annotated[bool, _OF_THE_SHIFT] = False
    no_feed_forward: Annotated[bool, _OF_THE_SHIFT] = False
    shift_reasons: _Names | None = None  # None: everyone who left
    scenario_cost: Scenario | None = None  # None: the same as scenario
    wtp: float = Field(default=25_000.0, ge=0, le=1e12)
    adjust_baseline: bool = False  # short for both of BASELINES
    adjust_for: tuple[_Text, ...] = ()  # any of BASELINES, a covariate, or ALL_COVARIATES
    subgroup: _Text | None = None  # a condition on a covariate, as "age>=65"
    death_hazard_ratio: float = Field(default=1.0, ge=0.01, le=100)  # for those whose survival is unknown
    discount: _Rate = 0.0
    discount_qaly: _Rate | None = None  # None: the same as discount
    include_baseline_cost: bool = False

    @model_validator(mode="before")
    @classmethod
    def _shifts_imply_mnar(cls, options: Any) -> Any:
        if isinstance(options, dict) and options.get("scenario") is None:
            is_shifted = _shift_options(options) or (options.get("shift_reasons") and not options.get("scenario_cost"))
            return {**options, "scenario": "MNAR" if is_shifted else "BENCH"}
        return options

    @field_validator("scenario", "scenario_cost", mode="before")
    @classmethod
    def _known_in_any_letter_case(cls, scenario: Any) -> Any:
        if scenario is None:
            return None
        if not isinstance(scenario, str) or scenario.upper() not in (*RULES, *OTHER_NAMES):
            raise ValueError(f"scenario should be {', '.join(map(repr, RULES))}, not {repr(scenario)[:60]}.")
        return OTHER_NAMES.get(scenario.upper(), scenario.upper())

    @field_validator("discount", "discount_qaly", mode="before")
    @classmethod
    def _not_a_percentage(cls, rate: Any) -> Any:
        if isinstance(rate, int | float) and 1 <= rate <= 50:
            raise ValueError(f"A discount rate is a fraction: for {rate:g}%, write {rate / 100:g}.")
        return rate

    @model_validator(mode="after")
    def _nothing_without_effect(self) -> Self:
        if not self.is_mnar and (given := _shift_options(dict(self))):
            raise ValueError(f"{given[0]} has no effect under {self.scenario}. Use an MNAR scenario, or leave it out.")
        preset = PRESET_RHO.get(self.scenario)
        if preset is not None and not {self.rho, self.rho_cost} <= {None, preset}:
            raise ValueError(f"{self.scenario} fixes rho at {preset}. Use the scenario MNAR to choose your own.")
        if self.scenario_cost and (self.scenario_cost not in COST_SCENARIOS or self.is_complete_cases):
            raise ValueError(
                "scenario_cost takes a scenario with no shift, and neither it nor the main one can be CC. To shift "
                "costs alone, use an MNAR scenario with no shift in utility."
            )
        if self.shift_reasons and not self.can_depart:
            raise ValueError(f"shift_reasons has no effect under {self.scenario}, which has no shift and no reference.")
        return self

    @property
    def rule(self) -> ScenarioRule:
        return RULES[self.scenario]

    @property
    def is_mnar(self) -> bool:
        """Whether the scenario has a shift."""
        return self.rule.shifted

    @property
    def is_complete_cases(self) -> bool:
        return self.rule.donors is Donors.NOBODY

    @property
    def can_depart(self) -> bool:
        """Whether either outcome has a shift or follows a reference, and so can depart from missing at random."""
        return self.is_mnar or any(
            RULES[code or self.scenario].follows_a_reference for code in (None, self.scenario_cost)
        )

    @property
    def benchmark(self) -> "Assumptions":
        """BENCH for both outcomes, under the same valuation."""
        return self.replace(scenario="BENCH", scenario_cost=None, shift_reasons=None, **MNAR_FIELDS)

    @property
    def is_proportional(self) -> bool:
        layers = (self, self.unequal, *self.by_arm.values())
        return any(getattr(layer, name, None) is not None for layer in layers for name in SCALE_FIELDS)

    @property
    def for_costs(self) -> "Assumptions":
        """The assumptions that costs follow."""
        if self.scenario_cost is None:
            return self
        reasons = self.shift_reasons if RULES[self.scenario_cost].follows_a_reference else None
        return self.benchmark.replace(scenario=self.scenario_cost, shift_reasons=reasons)

    @property
    def beyond_published_models(self) -> str | None:
        """What of these only `dpm-scores` can do, as the subject of a sentence."""
        features = {
            f"The scenario {self.scenario}": self.rule.needs_real_people,
            "A proportional shift": self.is_proportional,
            "Shifting gaps": self.shift_gaps,
            "Turning feed-forward off": self.no_feed_forward,
            "Choosing reasons for leaving": self.shift_reasons,
        }
        return next((words for words, present in features.items() if present), None)

    @property
    def adjustments(self) -> tuple[str, ...]:
        """Everything that results are adjusted for, with `adjust_baseline` spelt out."""
        return tuple(dict.fromkeys([*(BASELINES if self.adjust_baseline else ()), *self.adjust_for]))

    @property
    def adjusted_baselines(self) -> tuple[bool, bool]:
        """Whether QALYs are adjusted for baseline utility, and costs for baseline cost."""
        utility, cost = (name in self.adjustments for name in BASELINES)
        return utility, cost

    @property
    def rhos(self) -> tuple[float, float]:
        """ρ for utility and for cost."""
        rho = PRESET_RHO.get(self.scenario, DEFAULT_RHO) if self.rho is None else self.rho
        return rho, rho if self.rho_cost is None else self.rho_cost

    @property
    def discount_rates(self) -> tuple[float, float]:
        """The annual rates for QALYs and for costs."""
        return self.discount if self.discount_qaly is None else self.discount_qaly, self.discount

    def with_scenario(self, scenario: Scenario) -> "Assumptions":
        """The same valuation under another scenario, keeping the shifts where that scenario uses them."""
        rule = Assumptions(scenario=scenario).rule
        if rule is self.rule and not rule.shifted:
            return self
        dropped = MNAR_FIELDS if not rule.shifted else () if rule.rho is None else ("rho", "rho_cost")
        kept = {name: value for name, value in self if name not in dropped}
        if not (rule.shifted and self.is_mnar):
            kept["scenario_cost"] = None
        if not (rule.shifted or rule.follows_a_reference):
            kept["shift_reasons"] = None
        if rule.shifted and rule.rho is None and self.rule.rho is not None:
            kept["rho"] = self.rule.rho
        return Assumptions(**{**kept, "scenario": scenario})

    def adjusted_for(self, names: Iterable[str]) -> "Assumptions":
        """Adjusted for these and nothing else. Both baselines together are written as `adjust_baseline`."""
        wanted = dict.fromkeys(names)
        both = all(name in wanted for name in BASELINES)
        return self.replace(adjust_baseline=both, adjust_for=[n for n in wanted if not (both and n in BASELINES)])

    def as_custom(self, trial: Trial) -> "Assumptions":
        """Plain MNAR with Δ0, σ and ρ spelt out, as sliders show them. A scenario with no shift gives zeros."""
        unset = {
            name: field.usual(trial) if self.is_mnar and not self.is_proportional else 0.0
            for name, field in SHIFT_FIELDS.items()
            if getattr(self, name) is None
        }
        if self.is_proportional:
            unset |= {name: 1.0 for name in SCALE_FIELDS if getattr(self, name) is None}
        for_costs = self.scenario_cost if self.is_mnar else None
        return self.replace(scenario="MNAR", rho=self.rhos[0], scenario_cost=for_costs, **unset)

    def shifted_arms(self, trial: Trial) -> list[str]:
        """The arms that a shift would reach, in the trial's order."""
        return [name for name in trial.arm_names if self.shift_arms is None or name in self.shift_arms]

    def shift_table(self, trial: Trial) -> tuple[FloatArray, FloatArray]:
        """Δ0 and σ in force, each of shape (arms, 2, 2): by arm, class of pattern (equal, unequal) and outcome."""
        for name in (*(self.shift_arms or ()), *self.by_arm):
            if name not in trial.arm_names:
                raise InputError(f"There is no arm {name!r}. The arms are: {', '.join(trial.arm_names)}.")
        self._check_against(trial)
        is_spelt_out = self.is_mnar and all(getattr(self, name) is not None for name in SHIFT_FIELDS)
        common, shifted = self if is_spelt_out else self.as_custom(trial), self.shifted_arms(trial)
        deltas, sigmas = np.zeros((2, len(trial.arms), 2, 2))
        for arm, name in enumerate(trial.arm_names):
            own = self.by_arm.get(name)
            if name in shifted:
                for option, field in SHIFT_FIELDS.items():
                    values = first_given(option, own, common), first_given(option, self.unequal, own, common)
                    (deltas if field.is_delta else sigmas)[arm, :, field.outcome] = values
            elif own is not None:
                raise InputError(f"Arm {name!r} has shifts of its own but is not among the arms to shift.")
        if (np.abs([deltas, sigmas]) > _LARGEST_SHIFT_IN_SD * np.array(trial.shift_unit)).any():
            raise InputError(f"Δ0 and σ must be within {_LARGEST_SHIFT_IN_SD} SDs of zero. Check their units.")
        if self.scenario_cost:
            deltas[..., COST] = sigmas[..., COST] = 0
        return deltas, sigmas

    def scale_table(self, trial: Trial) -> FloatArray:
        """The proportional shifts' factors, laid out as `shift_table` is."""
        scales, unscaled = np.ones((len(trial.arms), 2, 2)), Shift(scale_utility=1, scale_cost=1)
        for name in self.shifted_arms(trial):
            for option, outcome in SCALE_FIELDS.items():
                layers = self.by_arm.get(name), self, unscaled
                factors = first_given(option, *layers), first_given(option, self.unequal, *layers)
                scales[trial.arm_names.index(name), :, outcome] = factors
        if self.scenario_cost:
            scales[..., COST] = 1
        return scales

    def covariates_in(self, trial: Trial) -> tuple[str, ...]:
        """The trial's covariates that results are adjusted for."""
        known = (*BASELINES, *[ALL_COVARIATES] * bool(trial.covariates), *trial.covariate_names)
        for name in self.adjust_for:
            if name not in known:
                advice = "" if trial.covariates else " Other baseline variables are read with --covariates."
                raise InputError(f"Cannot adjust for {name!r}. This trial has: {', '.join(known)}.{advice}")
        return tuple(name for name in trial.covariate_names if {name, ALL_COVARIATES} & set(self.adjust_for))

    def _check_against(self, trial: Trial) -> None:
        self.covariates_in(trial)
        self.reasons_in(trial)
        if self.subgroup is not None:
            members(trial, self.subgroup)
        if self.death_hazard_ratio != 1 and not trial.has_unknown_survival:
            raise InputError("death_hazard_ratio has no effect: nobody's survival is unknown (--followed-until).")

    def reasons_in(self, trial: Trial) -> tuple[int, ...] | None:
        """The positions of `shift_reasons` among the trial's."""
        if self.shift_reasons is None:
            return None
        for reason in self.shift_reasons:
            if reason not in trial.reasons:
                known = (
                    f"They are: {', '.join(trial.reasons)}." if trial.reasons else "Name their column with --reason."
                )
                raise InputError(f"{reason!r} is not among this trial's reasons for leaving. {known}")
        return tuple(sorted({trial.reasons.index(reason) for reason in self.shift_reasons}))

    def arm_shifts(self, trial: Trial) -> list[dict[str, float]]:
        """Each arm's Δ0 and σ in force, by field, for people who stop both outcomes together."""
        return [
            {name: float((delta if f.is_delta else sigma)[0, f.outcome]) for name, f in SHIFT_FIELDS.items()}
            for delta, sigma in zip(*self.shift_table(trial), strict=True)
        ]


# The fields of the shift, each with the value that leaves it unset.
MNAR_FIELDS = {
    name: field.get_default(call_default_factory=True)
    for name, field in Assumptions.model_fields.items()
    if _OF_THE_SHIFT in field.metadata
}


def first_given(option: str, *layers: Shift | None) -> float:
    """The value of one field of `Shift` in the first of `layers` that sets it."""
    return next(value for layer in layers if (value := getattr(layer, option, None)) is not None)


def _shift_options(options: dict[str, Any]) -> list[str]:
    """The names of the MNAR options that are set."""
    return [name for name, unset in MNAR_FIELDS.items() if options.get(name) not in (None, unset)]
