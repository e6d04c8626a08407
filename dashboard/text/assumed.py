"""Any `Assumptions` in plain words, with every setting that is in force."""

from collections.abc import Sequence

from dashboard.text.names import SCENARIO_TEXT, arms_in_sentence
from dashboard.text.numbers import listed, money, outcome_format, rate, setting
from engine import Assumptions, Trial
from engine.types import COST, UTILITY


def assumptions_sentence(assumptions: Assumptions, trial: Trial) -> str:
    """What is assumed about those who left, then how outcomes are valued."""
    return f"{dropout_sentence(assumptions, trial)} {valuation_sentence(assumptions, trial)}"


def dropout_sentence(assumptions: Assumptions, trial: Trial) -> str:
    if not assumptions.is_mnar:
        return f"{assumptions.scenario}: {_uncapitalised(SCENARIO_TEXT[assumptions.scenario].explanation)}"
    return f"{assumptions.scenario}: {shift_sentence(assumptions, trial)}"


def shift_sentence(assumptions: Assumptions, trial: Trial, *, with_rho: bool = True) -> str:
    """Δ0, σ, ρ and the correlation between arms under an MNAR scenario; it opens in lower case."""
    deltas, sigmas = assumptions.shift_table(trial)
    groups: dict[str, list[str]] = {}
    for name, delta, sigma in zip(trial.arm_names, deltas, sigmas, strict=True):
        together, apart = (_shift(delta[kind].tolist(), sigma[kind].tolist(), trial.currency) for kind in (0, 1))
        words = together if together == apart else f"{together} or, if the two stop at different visits, {apart}"
        groups.setdefault(words, []).append(name)
    shifts = "; ".join(f"{words} in {arms_in_sentence(names, trial)}" for words, names in groups.items())
    correlation = assumptions.arm_correlation
    between_arms = f"have correlation {setting(correlation)}" if correlation else "are independent"
    opening = f"{_carry_over(*assumptions.rhos)}, and the" if with_rho else "The"
    return (
        f"at their first missed visit, against similar people who stayed, those who left have {shifts}. "
        f"{opening} arms' shifts {between_arms}."
    )


def valuation_sentence(assumptions: Assumptions, trial: Trial) -> str:
    parts = [
        f"are {'' if assumptions.adjust_baseline else 'not '}adjusted for baseline",
        f"are {_discounting(*assumptions.discount_rates)}",
    ]
    if trial.has_baseline_cost:
        parts.append(f"{'include' if assumptions.include_baseline_cost else 'leave out'} baseline cost")
    return f"A QALY is valued at {money(assumptions.wtp, trial.currency)}; results {listed(parts)}."


def shift_amount(outcome: int, delta: float, currency: str) -> str:
    """A Δ0 as `0.190 lower` or `£1,800 higher`."""
    if delta == 0:
        return "unchanged"
    return f"{outcome_format(outcome, currency)(abs(delta))} {'lower' if delta < 0 else 'higher'}"


def _shift(deltas: Sequence[float], sigmas: Sequence[float], currency: str) -> str:
    if not any([*deltas, *sigmas]):
        return "no shift"
    return " and ".join(
        f"{noun} {shift_amount(outcome, deltas[outcome], currency)} "
        f"(σ\u00a0{outcome_format(outcome, currency)(sigmas[outcome])})"
        for outcome, noun in ((UTILITY, "utility"), (COST, "costs"))
    )


def _carry_over(rho_utility: float, rho_cost: float) -> str:
    words = f"Each shift carries over to the next visit with ρ\u00a0=\u00a0{setting(rho_utility)}"
    return words if rho_utility == rho_cost else f"{words} for utility and {setting(rho_cost)} for costs"


def _discounting(qaly_rate: float, cost_rate: float) -> str:
    if qaly_rate != cost_rate:
        return f"discounted after the first year at {rate(qaly_rate)} a year for QALYs and {rate(cost_rate)} for costs"
    return f"discounted after the first year at {rate(cost_rate)} a year" if cost_rate else "not discounted"


def _uncapitalised(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:]
