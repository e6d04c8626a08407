"""What a reader must be told beside the results: where they come from, and what may mislead."""

import numpy as np

from dashboard.text.models import model_phrase
from dashboard.text.names import arm_in_sentence, arms_in_sentence
from dashboard.text.numbers import outcome_format
from dashboard.text.reading import guesses, reading_warnings
from dashboard.text.reviewing import imputation_remark, visit_mean_warning
from dashboard.text.subgroups import difference_sentence, small_subgroup_caution
from engine import Posterior, Results, Trial, __version__
from engine.analysis.baseline import cost_imbalance, notable_gaps
from engine.analysis.tipping.varying import is_impossible
from engine.trial.copies import has_copies
from engine.trial.trial import OUTCOME_NAMES
from engine.types import COST, UTILITY

SIMULATED = "Simulated data: no real patients."
NO_DROPOUTS = "Nobody left this trial, so assumptions about those who left have nobody to act on."
IMPOSSIBLE = "a mean utility or cost that nobody can have"


def provenance(posterior: Posterior, *, complete_cases: bool = False) -> str:
    """The trial and its fit, for a caption: labelled if simulated, and with any warnings about either."""
    trial, settings = posterior.trial, posterior.settings
    sampler = "Gibbs" if posterior.sampler.backend == "gibbs" else "Stan"
    people = f"{sum(arm.n for arm in trial.arms):,} people"
    method = f"{people}; {model_phrase(settings)}, {posterior.draws:,} {sampler} draws"
    if complete_cases:
        complete = sum(int(trial.complete_cases(arm).sum()) for arm in trial.arms)
        method = f"{complete:,} complete cases of {people}; Bayesian bootstrap, {posterior.draws:,} draws"
    source = f"{trial.name}, {method}, seed {settings.seed}; Dropsense {__version__}."
    warnings = [f"Warning: {warning}" for warning in (*reading_warnings(trial), *posterior.diagnostics.warnings)]
    return " ".join([SIMULATED] * trial.simulated + [source, *warnings])


def scenario_warnings(results: Results) -> tuple[str, ...]:
    """Warnings that belong to this scenario alone, which only NOIG has."""
    return tuple(text for text in results.diagnostics.warnings if text not in results.posterior.diagnostics.warnings)


def result_warnings(results: Results) -> tuple[str, ...]:
    """The fit's warnings, then the scenario's."""
    return (*results.posterior.diagnostics.warnings, *scenario_warnings(results))


def caption(results: Results) -> str:
    """`provenance`, with any warning that belongs to this scenario alone."""
    source = provenance(results.posterior, complete_cases=results.assumptions.is_complete_cases)
    return " ".join([source, *(f"Warning: {text}" for text in figure_cautions(results))])


def method_warnings(results: Results) -> tuple[str, ...]:
    """`scenario_warnings`, and where the scenario may not suit this trial."""
    doubts = visit_mean_warning(results.assumptions, results.trial), imputation_remark(results, apart=True)
    return (*scenario_warnings(results), *filter(None, doubts))


def scenario_cautions(results: Results) -> tuple[str, ...]:
    """`method_warnings`, and that the assumptions are impossible if they are."""
    return tuple(text for text in (impossible_hint(results), *method_warnings(results)) if text)


def cautions(results: Results) -> tuple[str, ...]:
    """Every warning about these results that is not about the fit."""
    return tuple(text for text in (*live_cautions(results), baseline_cost_warning(results)) if text)


def live_cautions(results: Results) -> tuple[str, ...]:
    """`scenario_cautions`, and that the subgroup is small if it is."""
    return tuple(text for text in (small_subgroup_caution(results), *scenario_cautions(results)) if text)


def figure_cautions(results: Results) -> tuple[str, ...]:
    """For a caption, which has room for the warning about baseline costs only where they were adjusted for."""
    return cautions(results) if results.assumptions.adjusted_baselines[COST] else live_cautions(results)


def hints(results: Results) -> tuple[str, ...]:
    """Things worth knowing that are not faults in the fit."""
    return tuple(
        hint for hint in (impossible_hint(results), difference_sentence(results), *trial_hints(results)) if hint
    )


def reading_hint(trial: Trial) -> str | None:
    return " ".join(guesses(trial)) or None


def trial_hints(results: Results) -> tuple[str, ...]:
    """The hints that no assumption about dropouts can change."""
    found = (
        small_subgroup_caution(results),
        reading_hint(results.trial),
        imbalance_hint(results),
        baseline_cost_warning(results),
        *trial_remarks(results.posterior),
    )
    return tuple(hint for hint in found if hint)


def trial_remarks(posterior: Posterior) -> tuple[str, ...]:
    """The hints that no control can change."""
    found = (None if posterior.trial.has_dropout else NO_DROPOUTS, copies_hint(posterior), as_run_hint(posterior.trial))
    return tuple(remark for remark in found if remark)


def as_run_hint(trial: Trial) -> str | None:
    clusters = f"Intervals allow for the {sum(arm.clusters for arm in trial.arms):,} clusters."
    died = sum(int(arm.dead[:, -1].sum()) for arm in trial.arms)
    deaths = f"Those in the trial who died ({died:,}) count as 0 from then on, and no shift reaches them."
    return " ".join([clusters] * trial.has_clusters + [deaths] * bool(died)) or None


def copies_hint(posterior: Posterior) -> str | None:
    if not (posterior.settings.on_scores and has_copies(posterior.trial)):
        return None
    return (
        "Most records in this trial are exact copies of others. The model of missing values was fitted without the "
        "copies; the means and intervals count every record as a person."
    )


def impossible_hint(results: Results) -> str | None:
    trial = results.trial
    names = [trial.arm_names[arm] for arm in np.flatnonzero(is_impossible(trial, results.left))]
    if not names:
        return None
    return f"These assumptions are impossible: in {arms_in_sentence(names, trial)}, those who left have {IMPOSSIBLE}."


def imbalance_hint(results: Results) -> str | None:
    """Each outcome's largest observed gap from the control at baseline, if it is notable and left unadjusted."""
    trial, adjusted = results.trial, results.assumptions.adjusted_baselines
    if adjusted[UTILITY] and baseline_cost_warning(results):
        # Costs are then left unadjusted on that warning's own advice.
        return None
    by_arm: dict[int, list[str]] = {}
    for gap in notable_gaps(trial):
        if not adjusted[gap.outcome]:
            amount = outcome_format(gap.outcome, trial.currency)(abs(gap.size))
            direction = "higher" if gap.size > 0 else "lower"
            by_arm.setdefault(gap.arm, []).append(f"{OUTCOME_NAMES[gap.outcome]} was {amount} {direction}")
    if not by_arm:
        return None
    gaps = ", and ".join(
        f"{' and '.join(words)} in {arm_in_sentence(trial.arm_names[arm])}" for arm, words in by_arm.items()
    )
    whole = ", in the whole trial" * bool(results.assumptions.subgroup)
    return (
        f"At baseline{whole}, {gaps} than in {arm_in_sentence(trial.arm_names[0])}. "
        "These results are not adjusted for that."
    )


def baseline_cost_warning(results: Results) -> str | None:
    """That baseline costs are too unlike for randomisation, as when they hold the intervention's own cost."""
    trial = results.trial
    imbalance = cost_imbalance(trial)
    if imbalance is None or not imbalance.is_beyond_chance:
        return None
    arm, control = (arm_in_sentence(trial.arm_names[index]) for index in (imbalance.arm, 0))
    chance = "p\u00a0<\u00a00.001" if imbalance.p_value < 0.001 else f"p\u00a0=\u00a0{imbalance.p_value:.3f}"
    adjusting = "adjusting for them, as here," if results.assumptions.adjusted_baselines[COST] else "adjusting for them"
    return (
        f"Baseline costs differ between {arm} and {control} by more than chance explains ({chance}). They may include "
        f"the intervention itself, so {adjusting} may remove part of its cost; --adjust-for baseline-utility leaves "
        "them out of the adjustment."
    )
