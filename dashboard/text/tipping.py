"""Tipping points in words."""

from collections.abc import Sequence

from dashboard.text.assumed import scale_amount, shift_amount
from dashboard.text.names import arm_in_sentence, arms_in_sentence
from dashboard.text.notices import IMPOSSIBLE, impossible_hint
from dashboard.text.numbers import in_sd, money, outcome_format, percent_change, probability, setting
from dashboard.text.outcomes import in_own_terms, outcome_title
from dashboard.text.table import Record, Table
from engine import Assumptions, Results, Trial
from engine.analysis.tipping.answers import TippingAnswer, TippingAnswers
from engine.analysis.tipping.varying import OUTCOMES, RANGE_IN_SD, current_deltas, varied_field
from engine.trial.trial import OUTCOME_NAMES

_NOUNS = ("utility", "costs")


def search_range(assumptions: Assumptions) -> str:
    return "±100%" if assumptions.is_proportional else f"±{setting(RANGE_IN_SD)}\u00a0SD"


def shift_symbol(in_percent: bool) -> str:
    """What follows an outcome's name on a slider or an axis."""
    return " change" if in_percent else " Δ0"


def standing_sentence(results: Results, comparison: int = 0) -> str:
    """Where one comparison stands before anything is varied."""
    trial, benefit = results.trial, float(results.net_benefit.mean[comparison])
    arm, control = (arm_in_sentence(trial.arm_names[index]) for index in (comparison + 1, 0))
    return (
        f"At {money(results.assumptions.wtp, trial.currency)} per QALY, {arm} is "
        f"{'preferred' if benefit > 0 else 'not preferred'} to {control}: its expected net benefit is "
        f"{money(benefit, trial.currency, signed=True)} a person, and it is cost-effective with probability "
        f"{probability(results.p_cost_effective[comparison])}."
    )


def tipping_headline(found: TippingAnswers) -> str:
    """The smallest possible change that tips the decision, or that there is none."""
    trial, nearest, subject = found.current.trial, found.nearest, _subject(found)
    if not trial.has_dropout:
        if nearest is None:
            return f"Nobody left this trial, and no plausible assumption about dropouts tips {subject}."
        return f"Nobody left this trial, but {subject} is so close that the dropout allowed by the prior can tip it."
    if nearest is None and found.current.assumptions.is_proportional:
        return f"No one possible change within {search_range(found.current.assumptions)} tips {subject}."
    if nearest is None:
        return f"No plausible value of any one shift tips {subject}."
    return f"All else as set, the{tipping_sentence(nearest, found).removeprefix('The')}"


def _subject(found: TippingAnswers) -> str:
    """What tips. With more than two arms that is one comparison, which need not settle the decision."""
    names = found.current.trial.arm_names
    if len(names) == 2:
        return "the decision"
    return f"the comparison of {arm_in_sentence(names[found.comparison + 1])} with {arm_in_sentence(names[0])}"


def tipping_sentence(answer: TippingAnswer, found: TippingAnswers) -> str:
    trial, subject = found.current.trial, _subject(found)
    noun = in_own_terms(_NOUNS[answer.outcome], trial)
    if len(answer.arms) == len(trial.arms):
        dropouts = f"those who left, in {'both' if len(trial.arms) == 2 else 'all'} arms alike,"
    else:
        dropouts = f"those who left {arms_in_sentence(answer.arms, trial)}"
    if answer.value is None:
        preferred = trial.arm_names[0 if answer.favours_control else found.comparison + 1]
        sought = f"change within {search_range(answer.assumptions)}" if answer.in_percent else "plausible shift"
        span = "" if answer.in_percent else f" {search_range(answer.assumptions)}"
        return (
            f"No {sought} in the {noun} of {dropouts} tips {subject}: "
            f"{arm_in_sentence(preferred)} is preferred throughout{span}."
        )
    if answer.in_sd is None:
        shift = f"{noun} {scale_amount(answer.value)}"
    else:
        amount = outcome_format(answer.outcome, trial.currency)(abs(answer.value))
        direction = "lower" if answer.value < 0 else "higher"
        shift = f"{noun} {amount} ({in_sd(abs(answer.in_sd), signed=False)}) {direction}"
    if answer.impossible:
        return (
            f"To tip {subject}, {dropouts} would need {shift} than similar people who stayed. That is impossible: "
            f"it implies {IMPOSSIBLE}."
        )
    opening = f"The{subject.removeprefix('the')}"
    return f"{opening} tips if {dropouts} had {shift} than similar people who stayed{_now(answer, found)}."


def _now(answer: TippingAnswer, found: TippingAnswers) -> str:
    """The current value, which shows the direction of the change; nothing if the varied arms differ in it."""
    trial = found.current.trial
    deltas = current_deltas(found.current.assumptions, trial)[:, answer.outcome]
    now, *others = {float(deltas[trial.arm_names.index(arm)]) for arm in answer.arms}
    amount = scale_amount(now) if answer.in_percent else shift_amount(answer.outcome, now, trial.currency)
    return "" if others else f" (now: {amount if now else 'no shift'})"


def varied_label(answer: TippingAnswer, trial: Trial) -> str:
    """Whose Δ0 was varied, as a heading."""
    if len(answer.arms) == 1:
        return f"{answer.arms[0]} alone"
    arms = arms_in_sentence(answer.arms, trial)
    return f"{arms.capitalize() if len(answer.arms) == len(trial.arms) else ', '.join(answer.arms)} together"


def reading(answer: TippingAnswer) -> str:
    return "None in range" if answer.value is None else "Impossible" if answer.impossible else "Possible"


def starting_notes(given: Assumptions, current: Results) -> list[str]:
    """Where the search departs from the `given` assumptions, starts from impossible ones, or leaves arms out."""
    notes = []
    if given.scenario != current.assumptions.scenario:
        notes.append(f"{given.scenario} has no shift to vary, so these tipping points start from the benchmark.")
    elif given.scenario_cost:
        notes.append(f"Costs under {given.scenario_cost} have no shift to vary, so here they start from the benchmark.")
    if any(getattr(given.unequal, varied_field(given, outcome), None) is not None for outcome in OUTCOMES):
        varied = "percentage" if given.is_proportional else "Δ0"
        notes.append(
            f"While a {varied} is varied, people whose outcomes stop at different visits lose their own value of it."
        )
    return notes + [note for note in (impossible_hint(current), _other_arms_note(current)) if note]


def _other_arms_note(current: Results) -> str:
    trial = current.trial
    if len(trial.arms) == 2:
        return ""
    best = trial.arm_names[int(current.decision.frontier(current.assumptions.wtp)[0])]
    return (
        f"Each tipping point compares one arm with {arm_in_sentence(trial.arm_names[0])} and leaves the other arms "
        f"out. At present {arm_in_sentence(best)} is the best arm; that may change sooner, or not at all."
    )


def tipping_table(comparisons: Sequence[TippingAnswers]) -> Table:
    trial = comparisons[0].current.trial
    several, start = len(trial.arms) > 2, comparisons[0].current.assumptions
    rows = []
    records: list[Record] = []
    for found in comparisons:
        arm = trial.arm_names[found.comparison + 1]
        for answer in sorted(found.answers, key=lambda answer: answer.outcome):
            outcome, varied = OUTCOME_NAMES[answer.outcome], varied_label(answer, trial)
            rows.append(
                (
                    *[arm] * several,
                    outcome_title(trial, answer.outcome),
                    varied,
                    *_value_cells(answer, trial),
                    reading(answer),
                )
            )
            figures = {**answer.figures, "reading": reading(answer)}
            records.append({"arm": arm, "outcome": outcome, "varied": varied, **figures})
    return Table(
        "tipping-points",
        "Tipping points",
        (
            *["Arm"] * several,
            "Outcome",
            "Varied in",
            *(["Change"] if start.is_proportional else ["Δ0", "In SDs"]),
            "Reading",
        ),
        tuple(rows),
        tuple(records),
        f"The{shift_symbol(start.is_proportional)} at which expected net benefit against "
        f"{arm_in_sentence(trial.arm_names[0])} is zero, sought within "
        f"{search_range(start)} with all else as set. An impossible value implies {IMPOSSIBLE}."
        + f" {_other_arms_note(comparisons[0].current)}"
        * several,
    )


def _value_cells(answer: TippingAnswer, trial: Trial) -> list[str]:
    value = _or_nan(answer.value)
    if answer.in_percent:
        return [percent_change(value)]
    return [outcome_format(answer.outcome, trial.currency, signed=True)(value), in_sd(_or_nan(answer.in_sd))]


def _or_nan(value: float | None) -> float:
    return float("nan") if value is None else value
