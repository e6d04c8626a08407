"""The names and the parts of sentences that words.js puts together as the sliders move."""

from typing import Any

from dashboard.specs.controls import CONTROLS, SLIDERS
from dashboard.specs.sentences import further_sentences, shift_behaviour
from dashboard.text.assumed import shift_opening
from dashboard.text.names import arm_in_sentence, arms_in_sentence, uncapitalised
from dashboard.text.numbers import currency_prefix, listed, setting
from dashboard.text.outcomes import outcome_name
from engine import Assumptions, Trial
from engine.types import UTILITY

# Stands for the reader's ρ, so that the sentence can be cut there.
_ANY_RHO = 0.918273
# The page keeps these itself, arm by arm.
_OF_EACH_ARM = ("by_arm", "shift_arms")


def wording(exported: Assumptions, trial: Trial) -> dict[str, Any]:
    behaviour = shift_behaviour(exported.as_custom(trial).replace(rho=_ANY_RHO), trial)
    return {
        "arms": trial.arm_names,
        "arms_in_sentence": [arm_in_sentence(name) for name in trial.arm_names],
        "arms_as_groups": [arms_in_sentence([name], trial) for name in trial.arm_names],
        "all_arms": arms_in_sentence(trial.arm_names, trial),
        "currency": currency_prefix(trial.currency),
        "effect": outcome_name(trial, UTILITY),
        "shift_opening": shift_opening(trial),
        "around_rho": behaviour.split(setting(_ANY_RHO), 1),
        "closing": [*further_sentences(exported, trial), *_held(exported, trial)],
    }


def _held(exported: Assumptions, trial: Trial) -> list[str]:
    """A sentence, if any setting of the shift has no slider here and so stays in force while the sliders move."""
    held = []
    for field, value in exported.to_dict().items():
        control, slider = CONTROLS[field], SLIDERS.get(field)
        if control.is_of_the_shift and field not in _OF_EACH_ARM and not (slider and slider.offline) and value != {}:
            shown = slider.formatted(value, trial.currency) if slider else ", ".join(control.to_link(value))
            held.append(f"{uncapitalised(control.label)} ({shown})")
    return [f"The sliders leave these as exported: {listed(held)}."] if held else []
