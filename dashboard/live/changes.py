"""What touching a control does to the assumptions. Only what was touched changes, so nothing else is ever rounded."""

from collections.abc import Callable

from dashboard.specs.control import UNKNOWN_CHANGE, State, arm_at, checked_number
from dashboard.specs.controls import CONTROLS, SLIDERS
from dashboard.specs.finer_shifts import with_arm_values
from engine import Assumptions, InputError, Trial
from engine.assumptions_file import load_assumptions
from engine.elicitation import delta_and_sigma
from engine.trial.trial import OUTCOME_NAMES

_BY_NAME = {name: control for control in CONTROLS.values() for name in control.names}


def apply_change(assumptions: Assumptions, trial: Trial, name: object, value: object) -> Assumptions:
    """`name` is that of an input or an action. It and the value come from the browser."""
    if action := _ACTIONS.get(str(name)):
        return action(assumptions, trial, value)
    if (control := _BY_NAME.get(str(name).partition(".")[0])) is None:
        raise InputError(UNKNOWN_CHANGE)
    start = _custom(assumptions, trial) if control.is_of_the_shift else assumptions
    return control.changed(start, trial, str(name), value)


def revalues_only(name: object) -> bool:
    """Whether a change to this input leaves the visit means as they are."""
    return str(name) in SLIDERS and SLIDERS[str(name)].revalues_only


def shift_slider(assumptions: Assumptions, trial: Trial, name: str) -> State | None:
    """The state of this input, if it is a slider that moves a shift."""
    control = _BY_NAME.get(name.partition(".")[0])
    if control is None or not control.is_of_the_shift:
        return None
    state = control.states(assumptions.as_custom(trial), trial).get(name, {})
    return state if "step" in state else None


def _custom(assumptions: Assumptions, trial: Trial) -> Assumptions:
    """Custom MNAR with the numbers that the sliders were showing."""
    # Percentages are spelt out, or clearing the last of them would bring back the default shifts.
    is_in_units = assumptions.is_mnar and not assumptions.is_proportional
    return assumptions.with_scenario("MNAR") if is_in_units else assumptions.as_custom(trial)


def _use_range(assumptions: Assumptions, trial: Trial, value: object) -> Assumptions:
    """An expert's "between `low` and `high`, 95% sure", for one `arm`, or for all if that is empty."""
    if not isinstance(value, dict) or value.get("outcome") not in OUTCOME_NAMES:
        raise InputError(UNKNOWN_CHANGE)
    delta, sigma = delta_and_sigma(checked_number(value.get("low")), checked_number(value.get("high")))
    stated = {f"delta_{value['outcome']}": delta, f"sigma_{value['outcome']}": sigma}
    custom = _custom(assumptions, trial)
    if custom.is_proportional:
        # The range is the whole difference, so no percentage may add to it.
        stated[f"scale_{value['outcome']}"] = 1.0
    if value.get("arm"):
        return with_arm_values(custom, arm_at(trial, value["arm"]), stated)
    following = {name: shift.replace(**dict.fromkeys(stated)) for name, shift in custom.by_arm.items()}
    return custom.replace(by_arm=following, **stated)


# Changes that set several fields at once.
_ACTIONS: dict[str, Callable[[Assumptions, Trial, object], Assumptions]] = {
    "range": _use_range,
    "file": lambda _, __, text: load_assumptions(str(text).encode(errors="replace")),
    "assumptions": lambda _, __, value: Assumptions.from_dict(value),
}
