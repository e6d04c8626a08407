"""From an `Assumptions` value back to the options that give it."""

from dashboard.specs.controls import CONTROLS
from engine import Assumptions, Trial
from engine.assumptions import SHIFT_FIELDS


def assumption_flags(assumptions: Assumptions, trial: Trial) -> list[str]:
    """The shortest options for these assumptions: a value that MNAR has by default is left out."""
    usual = Assumptions(scenario="MNAR").as_custom(trial)
    if assumptions.is_proportional:
        usual = usual.replace(**dict.fromkeys(SHIFT_FIELDS, 0))
    flags = ["--scenario", assumptions.scenario]
    for field, value in assumptions.to_dict().items():
        if field != "scenario" and getattr(assumptions, field) != getattr(usual, field):
            flags += CONTROLS[field].to_arguments(value)
    return flags
