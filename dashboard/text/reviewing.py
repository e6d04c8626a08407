"""What a reviewer asks of a result: whom it covers, how much is direct, its Monte Carlo error, and what MI says."""

import numpy as np

from dashboard.text.names import arm_in_sentence, arms_in_sentence, capitalised
from dashboard.text.numbers import listed, money, number, outcome_format
from engine import Assumptions, Results, Trial
from engine.analysis.imputation_gap import ImputationGap, imputation_gap
from engine.analysis.reach import coverage, shift_effect
from engine.scenarios import RULES, Anchor
from engine.types import COST, UTILITY

_NOTABLE_SHARE_OF_SD = 0.01
_INCREMENTS = ("QALYs gained", "extra cost")


def coverage_phrase(assumptions: Assumptions, trial: Trial) -> str:
    """As `40 of the 79 missing values`; empty where nothing departs from missing at random."""
    if not assumptions.can_depart:
        return ""
    counts = coverage(trial, assumptions)
    return f"{number(counts.covered)} of the {number(counts.missing)} missing values" if counts.missing else ""


def coverage_sentence(assumptions: Assumptions, trial: Trial) -> str:
    if not (phrase := coverage_phrase(assumptions, trial)):
        return ""
    counts = coverage(trial, assumptions)
    rest = "; the rest are taken to be missing at random" * (counts.covered < counts.missing)
    gaps = f" Gaps before dropout ({number(counts.gaps)}) are not among them."
    gaps *= bool(counts.gaps and not assumptions.shift_gaps)
    return f"These assumptions cover {phrase} after baseline{rest}.{gaps}"


def direct_sentence(results: Results) -> str:
    """Empty unless a shift feeds forward, under a model that can turn that off."""
    assumptions, trial = results.assumptions, results.trial
    if not assumptions.is_mnar or assumptions.no_feed_forward or not results.posterior.settings.on_scores:
        return ""
    effect, parts = shift_effect(results), []
    for arm, name in enumerate(trial.arm_names):
        moves = []
        for outcome, noun in ((UTILITY, "QALYs"), (COST, "cost")):
            form = outcome_format(outcome, trial.currency, signed=True)
            whole, direct = effect.whole[arm, outcome], effect.direct[arm, outcome]
            if max(abs(whole), abs(direct)) > _NOTABLE_SHARE_OF_SD * results.totals.sd[arm, outcome]:
                moves.append(f"{noun} by {form(whole)} ({form(direct)} directly)")
        if moves:
            parts.append(f"in {arms_in_sentence([name], trial)}, the shift moves {listed(moves)}")
    return f"{capitalised('; '.join(parts))}. Any rest is fed forward to later values." if parts else ""


def monte_carlo_phrase(results: Results, comparison: int) -> str:
    errors, currency = {name: float(each[comparison]) for name, each in results.mcse.items()}, results.trial.currency
    return (
        f"{number(errors['qaly'], 4)} QALYs, {money(errors['total_cost'], currency)} in cost, "
        f"{money(errors['inb'], currency)} in net benefit and {points(errors['p_cost_effective'])} of probability"
    )


def monte_carlo_sentence(results: Results) -> str:
    """For the comparison whose probability has the largest error."""
    worst = int(results.mcse["p_cost_effective"].argmax())
    whose = f" for {arm_in_sentence(results.trial.arm_names[worst + 1])}" * (len(results.trial.arms) > 2)
    return f"The Monte Carlo standard errors{whose} are {monte_carlo_phrase(results, worst)}."


def points(share: float) -> str:
    return f"{number(100 * share, 1)}\u00a0points" if share >= 0.0005 else "under 0.1\u00a0points"


def imputation_sentence(found: ImputationGap) -> str:
    trial = found.model.trial

    def described(comparison: int, outcome: int) -> str:
        at, size = (comparison, outcome), outcome_format(outcome, trial.currency)
        form = outcome_format(outcome, trial.currency, signed=True)
        whose = f" for {arm_in_sentence(trial.arm_names[comparison + 1])}" * (len(trial.arms) > 2)
        return (
            f"{_INCREMENTS[outcome]}{whose} {form(found.imputed.increments.mean[at])} against "
            f"{form(found.model.increments.mean[at])} (chance allows a gap of {size(found.allowed[at])})"
        )

    if (apart := np.argwhere(found.is_beyond_chance)).size:
        return (
            "Multiple imputation and the model, both at random, part by more than chance: "
            f"{listed(described(*at) for at in apart.tolist())}. One of them fits these data badly, so report both."
        )
    figures = f": {described(0, UTILITY)}, and {described(0, COST)}" * (len(trial.arms) == 2)
    return f"Multiple imputation and the model, both at random, agree within chance{figures}."


def imputation_remark(results: Results, *, apart: bool) -> str | None:
    """Under MI alone, so that nothing else waits for it: its gap from the model, if that is as `apart` says."""
    if "MI" not in (results.assumptions.scenario, results.assumptions.scenario_cost):
        return None
    found = imputation_gap(results.posterior, results.assumptions)
    return imputation_sentence(found) if found.is_beyond_chance.any() == apart else None


def visit_mean_warning(assumptions: Assumptions, trial: Trial) -> str | None:
    """CIR and LMCF carry a mean from one visit to the next, which a cost over an unlike period cannot bear."""
    code, sentences = assumptions.scenario_cost or assumptions.scenario, []
    if RULES[code].anchor is not Anchor.NONE:
        sentences.append(
            f"{code} moves mean costs visit by visit, which suits them only if the periods are equal and no large cost "
            "falls in the first. If not, give costs another scenario (--scenario-cost MAR, or under Advanced)."
        )
    if trial.period_qalys and assumptions.rule.anchor is not Anchor.NONE:
        sentences.append(f"{assumptions.scenario} suits QALYs by period only if the periods are equal.")
    return " ".join(sentences) or None
