"""The one value that describes every control: the page, links, the command line and exports all use it."""

from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import Field, field_validator, model_validator

from engine.errors import InputError
from engine.settings import Settings
from engine.trial.trial import Trial
from engine.types import FloatArray

Scenario = Literal["NOIG", "IG", "BENCH", "MNAR-L", "MNAR-M", "MNAR-H", "MNAR", "CC", "CR", "J2R"]
SCENARIOS: tuple[Scenario, ...] = get_args(Scenario)
PAPER_SCENARIOS = SCENARIOS[:6]
PRESET_RHO = {"MNAR-L": 0.1, "MNAR-M": 0.5, "MNAR-H": 0.9}
BASELINES = ("baseline-utility", "baseline-cost")
DEFAULT_RHO = 0.5
DEFAULT_DELTA_IN_SD = 0.5

# Far beyond any belief, and well inside what the single-precision kernel can square.
_LARGEST_SHIFT_IN_SD = 1000

_Spread = Annotated[float, Field(ge=0)]
_Correlation = Annotated[float, Field(gt=-1, lt=1)]
_Rate = Annotated[float, Field(ge=0, le=0.5)]


class Shift(Settings):
    """Δ0 and σ in the outcomes' own units. `None` leaves a value as it is otherwise set."""

    delta_utility: float | None = None
    delta_cost: float | None = None
    sigma_utility: _Spread | None = None
    sigma_cost: _Spread | None = None


SHIFT_FIELDS = tuple(Shift.model_fields)
MNAR_FIELDS = (*SHIFT_FIELDS, "rho", "rho_cost", "shift_arms", "by_arm", "unequal", "arm_correlation")


class Assumptions(Shift):
    """What is assumed about the people who left, and how outcomes are valued.

    Δ0 defaults to −0.5 SD for utility and +0.5 for cost, and σ to one SD. `by_arm` overrides those
    for a named arm, and `unequal` overrides both for people whose utility and cost stop at different visits. Arms
    outside `shift_arms` get no shift. With no `scenario`, it is MNAR if any of these is given and BENCH otherwise.

    >>> Assumptions(delta_utility=-0.2, by_arm={"Control": {"delta_utility": 0}}).scenario
    'MNAR'
    """

    scenario: Scenario = "BENCH"
    rho: _Correlation | None = None
    rho_cost: _Correlation | None = None  # None: the same as rho
    shift_arms: Annotated[tuple[str, ...], Field(min_length=1)] | None = None  # None: all arms
    by_arm: dict[str, Shift] = Field(default_factory=dict)
    unequal: Shift | None = None
    arm_correlation: float = Field(default=0.0, ge=0, le=1)
    wtp: float = Field(default=25_000.0, ge=0, le=1e12)
    adjust_baseline: bool = False  # short for both of BASELINES
    adjust_for: tuple[Literal["baseline-utility", "baseline-cost"], ...] = ()
    discount: _Rate = 0.0
    discount_qaly: _Rate | None = None  # None: the same as discount
    include_baseline_cost: bool = False

    @model_validator(mode="before")
    @classmethod
    def _shifts_imply_mnar(cls, options: Any) -> Any:
        if isinstance(options, dict) and options.get("scenario") is None:
            return {**options, "scenario": "MNAR" if _shift_options(options) else "BENCH"}
        return options

    @field_validator("scenario", mode="before")
    @classmethod
    def _any_letter_case(cls, scenario: Any) -> Any:
        return scenario.upper() if isinstance(scenario, str) else scenario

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
        return self

    @property
    def is_mnar(self) -> bool:
        return self.scenario.startswith("MNAR")

    @property
    def adjusted_baselines(self) -> tuple[bool, bool]:
        """Whether QALYs are adjusted for baseline utility, and costs for baseline cost."""
        utility, cost = (self.adjust_baseline or name in self.adjust_for for name in BASELINES)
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
        dropped = {"rho", "rho_cost"} if scenario in PRESET_RHO else set() if scenario == "MNAR" else set(MNAR_FIELDS)
        kept = {name: value for name, value in self if name not in dropped}
        if scenario == "MNAR" and self.scenario in PRESET_RHO:
            kept["rho"] = PRESET_RHO[self.scenario]
        return Assumptions(**{**kept, "scenario": scenario})

    def as_custom(self, trial: Trial) -> "Assumptions":
        """Plain MNAR with Δ0, σ and ρ spelt out, as sliders show them. A scenario with no shift gives zeros."""
        sd_utility, sd_cost = trial.shift_unit
        usual = (-DEFAULT_DELTA_IN_SD * sd_utility, DEFAULT_DELTA_IN_SD * sd_cost, sd_utility, sd_cost)
        unset = {
            name: value if self.is_mnar else 0.0
            for name, value in zip(SHIFT_FIELDS, usual, strict=True)
            if getattr(self, name) is None
        }
        return self.replace(scenario="MNAR", rho=self.rhos[0], **unset)

    def shift_table(self, trial: Trial) -> tuple[FloatArray, FloatArray]:
        """Δ0 and σ in force, each of shape (arms, 2, 2): by arm, class of pattern (equal, unequal) and outcome."""
        for name in (*(self.shift_arms or ()), *self.by_arm):
            if name not in trial.arm_names:
                raise InputError(f"There is no arm {name!r}. The arms are: {', '.join(trial.arm_names)}.")
        common = self.as_custom(trial)
        table = np.zeros((len(trial.arms), 2, len(SHIFT_FIELDS)))
        for arm, name in enumerate(trial.arm_names):
            if self.shift_arms is None or name in self.shift_arms:
                table[arm, 0] = _first_given(self.by_arm.get(name), common)
                table[arm, 1] = _first_given(self.unequal, self.by_arm.get(name), common)
            elif name in self.by_arm:
                raise InputError(f"Arm {name!r} has shifts of its own but is not among the arms to shift.")
        if (np.abs(table) > _LARGEST_SHIFT_IN_SD * np.tile(trial.shift_unit, 2)).any():
            raise InputError(f"Δ0 and σ must be within {_LARGEST_SHIFT_IN_SD} SDs of zero. Check their units.")
        return table[..., :2], table[..., 2:]


def _shift_options(options: dict[str, Any]) -> list[str]:
    """The names of the MNAR options that are set."""
    unset = {"by_arm": {}, "arm_correlation": 0}
    return [name for name in MNAR_FIELDS if options.get(name) not in (None, unset.get(name))]


def _first_given(*layers: Shift | None) -> list[float]:
    present = [layer for layer in layers if layer is not None]
    return [next(getattr(s, name) for s in present if getattr(s, name) is not None) for name in SHIFT_FIELDS]
