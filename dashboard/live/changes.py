"""What touching a control does to the assumptions. Only what was touched changes, so nothing else is ever rounded.

A control is named after its field: `rho`, `delta_cost`, `arm.1.delta_cost` for one arm, `unequal.delta_cost` for people
whose outcomes stop at different visits. Names and values come from the browser, and are checked here.
"""

from collections.abc import Callable
from typing import Any

from engine import Assumptions, InputError, Shift, Trial
from engine.assumptions import SCENARIOS, SHIFT_FIELDS
from engine.assumptions_file import load_assumptions
from engine.elicitation import delta_and_sigma
from engine.trial.trial import OUTCOME_NAMES

PERCENTAGES = ("discount", "discount_qaly")

_SHIFTS = (*SHIFT_FIELDS, "rho", "rho_cost", "arm_correlation")
_SWITCHES = ("adjust_baseline", "include_baseline_cost")
_UNKNOWN = "The page sent a change that Dropsense does not understand. Reload it."


def apply_change(assumptions: Assumptions, trial: Trial, name: object, value: object) -> Assumptions:
    match str(name).split("."):
        case [field] if field in _SHIFTS:
            return _custom(assumptions, trial).replace(**{field: checked_number(value)})
        case ["wtp"]:
            return assumptions.replace(wtp=checked_number(value))
        case [field] if field in PERCENTAGES:
            return assumptions.replace(**{field: _rate(value)})
        case [field] if field in _SWITCHES:
            return assumptions.replace(**{field: _switch(value)})
        case ["arm", arm, field] if field in SHIFT_FIELDS:
            return _for_arm(_custom(assumptions, trial), _arm_name(trial, arm), {field: checked_number(value)})
        case ["unequal", field] if field in SHIFT_FIELDS:
            unequal = (assumptions.unequal or Shift()).replace(**{field: checked_number(value)})
            return _custom(assumptions, trial).replace(unequal=unequal)
        case ["shifted", arm]:
            return _set_shifted(_custom(assumptions, trial), trial, _arm_name(trial, arm), _switch(value))
        case [action] if action in _ACTIONS:
            return _ACTIONS[action](assumptions, trial, value)
    raise InputError(_UNKNOWN)


def shifted_arms(assumptions: Assumptions, trial: Trial) -> list[str]:
    return [name for name in trial.arm_names if assumptions.shift_arms is None or name in assumptions.shift_arms]


def _custom(assumptions: Assumptions, trial: Trial) -> Assumptions:
    """Custom MNAR with the numbers that the sliders were showing."""
    return assumptions.with_scenario("MNAR") if assumptions.is_mnar else assumptions.as_custom(trial)


def _for_arm(custom: Assumptions, name: str, values: dict[str, Any]) -> Assumptions:
    return custom.replace(by_arm={**custom.by_arm, name: custom.by_arm.get(name, Shift()).replace(**values)})


def _spelt_out(custom: Assumptions, trial: Trial) -> Shift:
    common = custom.as_custom(trial)
    return Shift(**{field: getattr(common, field) for field in SHIFT_FIELDS})


def _set_shifted(custom: Assumptions, trial: Trial, name: str, shifted: bool) -> Assumptions:
    before = shifted_arms(custom, trial)
    arms = tuple(arm for arm in trial.arm_names if (shifted if arm == name else arm in before))
    if not arms:
        raise InputError("At least one arm must be shifted. For no shift at all, choose the benchmark.")
    own = {name: _spelt_out(custom, trial), **custom.by_arm} if custom.by_arm else {}
    return custom.replace(
        shift_arms=None if arms == trial.arm_names else arms, by_arm={arm: own[arm] for arm in arms if arm in own}
    )


def _choose_scenario(assumptions: Assumptions, trial: Trial, value: object) -> Assumptions:
    for scenario in SCENARIOS:
        if scenario == value:
            return assumptions.with_scenario(scenario)
    raise InputError(f"The scenario must be one of {', '.join(SCENARIOS)}.")


def _unlink_arms(assumptions: Assumptions, trial: Trial, value: object) -> Assumptions:
    custom = _custom(assumptions, trial)
    own = dict.fromkeys(shifted_arms(custom, trial), _spelt_out(custom, trial))
    return custom.replace(by_arm=own | custom.by_arm if _switch(value) else {})


def _split_patterns(assumptions: Assumptions, trial: Trial, value: object) -> Assumptions:
    return _custom(assumptions, trial).replace(unequal=(assumptions.unequal or Shift()) if _switch(value) else None)


def _split_rho(assumptions: Assumptions, trial: Trial, value: object) -> Assumptions:
    return _custom(assumptions, trial).replace(rho_cost=assumptions.rhos[1] if _switch(value) else None)


def _split_discount(assumptions: Assumptions, trial: Trial, value: object) -> Assumptions:
    return assumptions.replace(discount_qaly=assumptions.discount_rates[0] if _switch(value) else None)


def _use_range(assumptions: Assumptions, trial: Trial, value: object) -> Assumptions:
    """An expert's "between `low` and `high`, 95% sure", for one `arm`, or for all if that is empty."""
    if not isinstance(value, dict) or value.get("outcome") not in OUTCOME_NAMES:
        raise InputError(_UNKNOWN)
    delta, sigma = delta_and_sigma(checked_number(value.get("low")), checked_number(value.get("high")))
    stated = {f"delta_{value['outcome']}": delta, f"sigma_{value['outcome']}": sigma}
    custom = _custom(assumptions, trial)
    if value.get("arm"):
        return _for_arm(custom, _arm_name(trial, value["arm"]), stated)
    following = {name: shift.replace(**dict.fromkeys(stated)) for name, shift in custom.by_arm.items()}
    return custom.replace(by_arm=following, **stated)


def _load_file(assumptions: Assumptions, trial: Trial, value: object) -> Assumptions:
    return load_assumptions(str(value).encode(errors="replace"))


_ACTIONS: dict[str, Callable[[Assumptions, Trial, object], Assumptions]] = {
    "scenario": _choose_scenario,
    "unlink_arms": _unlink_arms,
    "split_patterns": _split_patterns,
    "split_rho": _split_rho,
    "split_discount": _split_discount,
    "range": _use_range,
    "file": _load_file,
    "assumptions": lambda _, __, value: Assumptions.from_dict(value),
}


def _arm_name(trial: Trial, position: object) -> str:
    names = {str(index): name for index, name in enumerate(trial.arm_names)}
    if str(position) not in names:
        raise InputError(_UNKNOWN)
    return names[str(position)]


def checked_number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e100:
        raise InputError("Enter a number, such as -0.2 or 1500.")
    return float(value)


def _rate(percentage: object) -> float:
    if not 0 <= checked_number(percentage) <= 50:
        raise InputError("A discount rate must be from 0 to 50% a year.")
    # So that 3.5% is the command line's 0.035 to the last digit.
    return round(checked_number(percentage) / 100, 12)


def _switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(_UNKNOWN)
    return value
