"""What scenarios and arms are called."""

from collections.abc import Sequence
from typing import NamedTuple

from dashboard.text.numbers import listed
from engine import Trial
from engine.assumptions import Scenario

_COMMON_NOUNS = ("control", "intervention", "treatment", "comparator")


class ScenarioText(NamedTuple):
    name: str
    explanation: str


SCENARIO_TEXT: dict[Scenario, ScenarioText] = {
    "NOIG": ScenarioText(
        "Model alone, prior-driven",
        "Those who left follow the model for their own dropout pattern. The data cannot pin this down, so it is "
        "driven by the prior.",
    ),
    "IG": ScenarioText(
        "Missing at random", "Those who left fare like everyone with the same history who was still observed."
    ),
    "BENCH": ScenarioText("Benchmark", "Those who left fare like similar people who stayed, with no shift."),
    "MNAR-L": ScenarioText(
        "Shift, low carry-over", "Those who left differ from similar stayers by a shift that barely grows (ρ = 0.1)."
    ),
    "MNAR-M": ScenarioText(
        "Shift, medium carry-over",
        "Those who left differ from similar stayers by a shift that grows, then levels off (ρ = 0.5).",
    ),
    "MNAR-H": ScenarioText(
        "Shift, high carry-over",
        "Those who left differ from similar stayers by a shift that keeps growing (ρ = 0.9).",
    ),
    "MNAR": ScenarioText("Custom shift", "Those who left differ from similar stayers by the shift that you set."),
    "CC": ScenarioText("Complete cases", "Everyone with a missing value is left out, as is common practice."),
    "CR": ScenarioText(
        "Copy reference", "Those who left an active arm go on like people in the control arm with the same history."
    ),
    "J2R": ScenarioText(
        "Jump to reference",
        "Those who left an active arm lose its effect at once and go on like people in the control arm.",
    ),
}


def scenario_label(scenario: Scenario) -> str:
    """Plain words first and the code second, as `Benchmark (BENCH)`."""
    return f"{SCENARIO_TEXT[scenario].name} ({scenario})"


def scenario_code(scenario: Scenario) -> str:
    """For legends and narrow columns."""
    return "NOIG (prior-driven)" if scenario == "NOIG" else scenario


def arm_in_sentence(name: str, *, first: bool = False) -> str:
    """An arm's name as part of a sentence; `first` if it opens one.

    >>> arm_in_sentence("Intervention"), arm_in_sentence("2", first=True), arm_in_sentence("eHealth", first=True)
    ('the intervention', 'Arm 2', 'eHealth')
    """
    if name.casefold() in _COMMON_NOUNS:
        return f"{'The' if first else 'the'} {name.lower()}"
    if len(name) == 1 or name.isdigit():
        return f"{'Arm' if first else 'arm'} {name}"
    return name


def arms_in_sentence(names: Sequence[str], trial: Trial) -> str:
    """Arms as groups of people, as in "those who left the control arm"."""
    if len(names) == len(trial.arms):
        return "both arms" if len(names) == 2 else "every arm"
    return listed(arm_in_sentence(name) + " arm" * (name.casefold() in _COMMON_NOUNS) for name in names)


def shortened(name: str, longest: int = 28) -> str:
    """For legends and ticks. The middle goes, because similar names tend to differ at one end."""
    if len(name) <= longest:
        return name
    tail = longest // 3
    return f"{name[: longest - tail - 1].rstrip()}…{name[-tail:].lstrip()}"
