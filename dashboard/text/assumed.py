"""The clauses that say what is assumed. specs/sentences.py puts them together."""

from collections.abc import Sequence

from dashboard.text.names import arms_in_sentence
from dashboard.text.numbers import listed, outcome_format, rate, setting
from dashboard.text.outcomes import outcome_name
from engine import Assumptions, Trial
from engine.assumptions import BASELINES
from engine.types import COST, UTILITY


def shift_sizes(assumptions: Assumptions, trial: Trial) -> str:
    """Each arm's Δ0 and σ under an MNAR scenario, as a sentence that opens in lower case."""
    deltas, sigmas = assumptions.shift_table(trial)
    groups: dict[str, list[str]] = {}
    for name, delta, sigma in zip(trial.arm_names, deltas, sigmas, strict=True):
        together, apart = (_shift(delta[kind].tolist(), sigma[kind].tolist(), trial) for kind in (0, 1))
        words = together if together == apart else f"{together} or, if the two stop at different visits, {apart}"
        groups.setdefault(words, []).append(name)
    shifts = "; ".join(f"{words} in {arms_in_sentence(names, trial)}" for words, names in groups.items())
    return f"{shift_opening(trial)} {shifts}."


def shift_opening(trial: Trial) -> str:
    is_totals = trial.period_qalys and not any(trial.can_carry_over)
    when = "over the whole follow-up" if is_totals else "at their first missed visit"
    return f"{when}, against similar people who stayed, those who left have"


def carry_over(assumptions: Assumptions, trial: Trial) -> str:
    if trial.period_qalys and not any(trial.can_carry_over):
        return ""
    rho_utility, rho_cost = assumptions.rhos
    words = f"each shift carries over to the next visit with ρ\u00a0=\u00a0{setting(rho_utility)}"
    return (
        words
        if rho_utility == rho_cost
        else f"{words} for {outcome_name(trial, UTILITY)} and {setting(rho_cost)} for costs"
    )


def arm_correlation(assumptions: Assumptions, trial: Trial) -> str:
    correlation = assumptions.arm_correlation
    return f"the arms' shifts {f'have correlation {setting(correlation)}' if correlation else 'are independent'}"


def adjusted_for(assumptions: Assumptions, trial: Trial) -> list[str]:
    """What results are in fact adjusted for, in words: a baseline that was not collected is left out."""
    absent = [name for name, is_there in zip(BASELINES, trial.collected[0], strict=True) if not is_there]
    used = [name for name in assumptions.adjustments if name not in absent]
    return [name.replace("-", " ") if name in BASELINES else name for name in used]


def adjustment(assumptions: Assumptions, trial: Trial) -> str:
    if set(assumptions.adjustments) == set(BASELINES) and trial.collected[0].any():
        return "are adjusted for baseline"
    names = adjusted_for(assumptions, trial)
    return f"are adjusted for {listed(names)} only" if names else "are not adjusted for baseline"


def discounting(assumptions: Assumptions, trial: Trial) -> str:
    qaly_rate, cost_rate = assumptions.discount_rates
    opening = f"are discounted after the first year at {rate(qaly_rate)} a year"
    if qaly_rate != cost_rate:
        return f"{opening} for QALYs and {rate(cost_rate)} for costs"
    return opening if cost_rate else "are not discounted"


def baseline_cost(assumptions: Assumptions, trial: Trial) -> str:
    if not trial.has_baseline_cost:
        return ""
    return f"{'include' if assumptions.include_baseline_cost else 'leave out'} baseline cost"


def shift_amount(outcome: int, delta: float, currency: str) -> str:
    """A Δ0 as `0.190 lower` or `£1,800 higher`."""
    if delta == 0:
        return "unchanged"
    return f"{outcome_format(outcome, currency)(abs(delta))} {'lower' if delta < 0 else 'higher'}"


def _shift(deltas: Sequence[float], sigmas: Sequence[float], trial: Trial) -> str:
    currency = trial.currency
    if not any([*deltas, *sigmas]):
        return "no shift"
    return " and ".join(
        f"{noun} {shift_amount(outcome, deltas[outcome], currency)} "
        f"(σ\u00a0{outcome_format(outcome, currency)(sigmas[outcome])})"
        for outcome, noun in ((UTILITY, outcome_name(trial, UTILITY)), (COST, "costs"))
    )
