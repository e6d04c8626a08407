"""The settings that have no slider on the offline page, and so stay as exported while the sliders move."""

from dashboard.specs.controls import CONTROLS, SLIDERS
from dashboard.text.assumed import scale_sizes
from dashboard.text.names import uncapitalised
from dashboard.text.numbers import listed
from engine import Assumptions, Shift, Trial
from engine.assumptions import SCALE_FIELDS, SHIFT_FIELDS

# The page keeps these itself, or they are described together.
_NOT_LISTED = ("scenario", "by_arm", "shift_arms", *SCALE_FIELDS)


def arm_scales(exported: Assumptions, trial: Trial) -> dict[str, Shift]:
    """Each arm's percentages, which the sliders' shifts are added to."""
    scales = exported.scale_table(trial)[:, 0].tolist()
    own = [Shift(**{name: factors[outcome] for name, outcome in SCALE_FIELDS.items()}) for factors in scales]
    return dict(zip(trial.arm_names, own, strict=True)) if exported.is_proportional else {}


def at_rest(exported: Assumptions, trial: Trial) -> Assumptions:
    """What an arm has when the sliders do not shift it: the benchmark, with any percentages and scenario for costs."""
    custom, unset = exported.as_custom(trial), dict.fromkeys(SHIFT_FIELDS)
    if not (custom.is_proportional or custom.scenario_cost):
        return exported.benchmark
    return custom.replace(
        **dict.fromkeys(SHIFT_FIELDS, 0),
        by_arm={name: shift.replace(**unset) for name, shift in custom.by_arm.items()},
        unequal=custom.unequal and custom.unequal.replace(**unset),
    )


def held_sentences(exported: Assumptions, trial: Trial) -> list[str]:
    """For the shift's settings. The others have sentences of their own."""
    custom = exported.as_custom(trial)
    held = [words for field, words in _settings(custom, trial).items() if CONTROLS[field].is_of_the_shift]
    return [f"The sliders leave these as exported: {listed(held)}."] if held else []


def lost_warning(chosen: Assumptions, exported: Assumptions, trial: Trial) -> str:
    """What goes if a slider is moved under the `chosen` assumptions; empty if nothing does."""
    kept = _settings(exported.as_custom(trial), trial)
    lost = [words for field, words in _settings(chosen, trial).items() if kept.get(field) != words]
    return f"The sliders start from the exported settings, so these no longer hold: {listed(lost)}." if lost else ""


def _settings(assumptions: Assumptions, trial: Trial) -> dict[str, str]:
    """In words, by field."""
    found = {}
    if (assumptions.scale_table(trial) != 1).any():
        found[next(iter(SCALE_FIELDS))] = f"the percentages ({scale_sizes(assumptions, trial)})"
    for field, value in assumptions.to_dict().items():
        control, slider = CONTROLS[field], SLIDERS.get(field)
        if field not in _NOT_LISTED and not (slider and slider.offline) and value != {}:
            shown = slider.formatted(value, trial.currency) if slider else ", ".join(control.to_link(value))
            found[field] = f"{uncapitalised(control.label)} ({'on' if value is True else shown})"
    return found
