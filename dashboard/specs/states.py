"""What every control shows under given assumptions: its value, its range, and why it has no effect if it has none."""

from dashboard.specs.control import State, Tab
from dashboard.specs.controls import CONTROLS
from engine import Assumptions, Trial


def control_states(assumptions: Assumptions, trial: Trial) -> dict[str, State]:
    """By the name of each input on the page."""
    custom = assumptions.as_custom(trial)
    states: dict[str, State] = {}
    for control in CONTROLS.values():
        states |= control.states(custom if control.is_of_the_shift else assumptions, trial)
    return states


def tabs_in_use(assumptions: Assumptions) -> list[Tab]:
    """Those that hold something away from its default, apart from the first, which always does."""
    used = {CONTROLS[field].tab for field in assumptions.to_dict()}
    return [tab for tab in list(Tab)[1:] if tab in used]
