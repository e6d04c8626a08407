"""What to call a trial's two outcomes, one of which is QALYs where the trial has those in place of utilities."""

import re

from engine import Trial
from engine.trial.trial import OUTCOME_NAMES
from engine.types import UTILITY

_UTILITY = re.compile(
    r"(?<![Bb]aseline[ -])\b[Uu]tilit(?:y|ies)\b(?P<before_a_noun>(?= (?:shift|change|uncertainty|Δ0|and cost sh)))?"
)


def in_own_terms(text: str, trial: Trial) -> str:
    """One of Dropsense's own labels, reworded for a trial of QALYs. Not for text that holds a user's names."""
    if not trial.period_qalys:
        return text
    return _UTILITY.sub(lambda word: "QALYs" if word["before_a_noun"] is None else "QALY", text)


def outcome_name(trial: Trial, outcome: int) -> str:
    return in_own_terms(OUTCOME_NAMES[outcome], trial)


def outcome_title(trial: Trial, outcome: int, following: str = "") -> str:
    """As a heading, such as "Utility" or, with " Δ0" following, "QALY Δ0"."""
    return in_own_terms(OUTCOME_NAMES[outcome].capitalize() + following, trial)


def periods_note(trial: Trial) -> str:
    """For a table by visit, where its values are not simply a utility and a cost at each."""
    if trial.period_qalys:
        baseline = " The value at baseline is a utility." * bool(trial.collected[0, UTILITY])
        return f"QALYs and costs are for the time since the value before.{baseline}"
    return "A dash was not collected. Each cost is for the time since the one before." * trial.has_separate_schedules
