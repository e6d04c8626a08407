"""A journal's methods section, written from the settings that were used."""

from dashboard.exports.as_run_methods import as_run_paragraphs, limits_sentence
from dashboard.exports.contents import Contents
from dashboard.exports.model_methods import model_paragraph
from dashboard.figures.usual import is_quick_to_impute
from dashboard.specs.scenarios import SCENARIO_SPECS
from dashboard.specs.sentences import further_sentences, shift_sentence, valuation_sentence
from dashboard.text.assumed import adjusted_for, is_percent_alone
from dashboard.text.missingness import missingness_sentence, people, schedule_words
from dashboard.text.names import arm_in_sentence
from dashboard.text.numbers import listed, money, rate, setting, utility
from dashboard.text.outcomes import outcome_name
from dashboard.text.reviewing import coverage_sentence, monte_carlo_sentence
from engine import Assumptions, Trial, __version__
from engine.analysis.tipping.varying import RANGE_IN_SD
from engine.analysis.usual import USUAL_CHANGE
from engine.assumptions import PRESET_RHO
from engine.economics.summary import INTERVAL_MASS
from engine.model.imputation import DONORS, ITERATIONS, imputations_for
from engine.model.settings import CHAINS
from engine.types import UTILITY

_REFERENCES = (
    "Gabrio A, Daniels MJ, Baio G. A Bayesian approach for nonignorable dropout in bivariate longitudinal models.",
    "Consolidated Health Economic Evaluation Reporting Standards 2022 (CHEERS 2022) statement: updated reporting "
    "guidance for health economic evaluations. BMC Medicine 2022. doi:10.1186/s12916-021-02204-0.",
)
CHEERS_NOTE = (
    "This section reports what CHEERS 2022 [2] asks about the time horizon, discounting, the model, analytics and "
    "assumptions, and uncertainty (items 9, 10, 16, 17 and 20); the sensitivity analysis reports the effect of "
    "uncertainty (item 24). The data file cannot supply the perspective, the utility instrument and value set, the "
    "unit costs and price year, why people left, or the reasons for these settings: authors should add them."
)

_APPROACH = (
    "the pattern-mixture approach of Gabrio, Daniels and Baio [1], in which a pattern is the pair of visits at which "
    "utility and cost were last observed. Gaps before dropout were taken to be missing at random within a pattern, "
)
_LEURENT = (
    "Leurent B, Gomes M, Faria R, Morris S, Grieve R, Carpenter JR. Sensitivity analysis for not-at-random missing "
    "data in trial-based cost-effectiveness analysis: a tutorial. PharmacoEconomics 2018. "
    "doi:10.1007/s40273-018-0650-5."
)


def references(contents: Contents) -> tuple[str, ...]:
    return (*_REFERENCES, _LEURENT) if contents.has_usual else _REFERENCES


def methods(contents: Contents) -> dict[str, str]:
    """Paragraphs by their headings."""
    limits = limits_sentence(contents.assumptions, contents.trial)
    return {
        "Design and outcomes": _design(contents),
        "Missing data": " ".join([_missing_data(contents), *_reach(contents)]),
        "Model": f"{model_paragraph(contents.posterior)} {limits}".strip(),
        **as_run_paragraphs(contents.assumptions, contents.trial),
        "Computation": _computation(contents),
        "Uncertainty": _uncertainty(contents),
    }


def _design(contents: Contents) -> str:
    trial, assumptions = contents.trial, contents.assumptions
    control, *others = (f"{arm_in_sentence(arm.name)} (n\u00a0=\u00a0{arm.n:,})" for arm in trial.arms)
    counted = "all visits" if assumptions.include_baseline_cost and trial.has_baseline_cost else "follow-up visits"
    qalys = "as given in the data" if trial.period_qalys else "the area under mean utility by the trapezoid rule"
    adjustment = (
        " The adjustment regressed the completed outcomes on arm and the baseline values, with one slope for all arms, "
        "and standardised each arm's means to all participants; its uncertainty used "
        f"{'CR2' if trial.has_clusters else 'HC2'} leverage corrections."
        if contents.posterior.settings.on_scores
        else " The adjustment moved each arm's means, in each draw, by the regression slope on baseline times the gap "
        "between its baseline mean and the pooled one."
    )
    return (
        f"The analysis compared {listed(others)} with {control} in {'a simulated' if trial.simulated else 'a'} trial "
        f"of {people(sum(arm.n for arm in trial.arms))}, {schedule_words(trial).replace('seen at', 'with visits at')}. "
        f"The time horizon was {setting(trial.months[-1] - trial.months[0])} months. Quality-adjusted life years "
        f"(QALYs) were {qalys}, and total cost was the sum of mean costs at {counted}.{_cost_parts(trial)} "
        f"{valuation_sentence(assumptions, trial)}{adjustment * bool(adjusted_for(assumptions, trial))}"
    )


def _cost_parts(trial: Trial) -> str:
    parts = trial.reading.cost_parts
    if not parts:
        return ""
    names = listed(part.name + " (once, in the first period)" * part.one_off for part in parts)
    known = [part.name for part in parts if not part.missing] if trial.has_known_cost else []
    exempt = f" Parts known for everyone ({listed(known)}) were neither imputed nor shifted." if known else ""
    return f" Costs were the sum of {names}, and were missing at a visit if any part was.{exempt}"


def _missing_data(contents: Contents) -> str:
    trial, assumptions = contents.trial, contents.assumptions
    restriction = SCENARIO_SPECS[assumptions.scenario].methods
    gaps = "and were then shifted like a first missed visit" if assumptions.shift_gaps else "and were not shifted"
    if assumptions.is_complete_cases or {assumptions.scenario, assumptions.for_costs.scenario} == {"MI"}:
        return (
            f"{missingness_sentence(trial, all_analysed=not assumptions.is_complete_cases)} In the main analysis "
            f"({assumptions.scenario}), {restriction}. The model described below served only the sensitivity "
            f"analysis, which used {_APPROACH}{gaps}."
        )
    opening = f"{missingness_sentence(trial)} We used {_APPROACH}{gaps}."
    if not assumptions.is_mnar:
        return f"{opening} In the main analysis ({assumptions.scenario}), {restriction}."
    return (
        f"{opening} Under the benchmark (BENCH), {restriction}. The main analysis ({assumptions.scenario}) took data "
        f"to be missing not at random, {_shifting(assumptions, trial)} We assumed that, "
        f"{shift_sentence(assumptions, trial)} The data cannot test these assumptions."
    )


def _shifting(assumptions: Assumptions, trial: Trial) -> str:
    when = "as it was drawn, so that the shifted value also informed later visits"
    if assumptions.no_feed_forward:
        when = "once all had been drawn"
    if is_percent_alone(assumptions, trial):
        return f"by multiplying each value by a fixed factor {when}."
    how = (
        "multiplying by a fixed factor, and then adding a shift to,"
        if assumptions.is_proportional
        else "adding a shift to"
    )
    return (
        f"by {how} each value {when}. The shift was a population parameter with a normal prior: its mean was Δ0 at the "
        "first missed visit and Δ0 plus ρ times the previous mean at each later one, its SD was σ, and its correlation "
        "between successive visits was ρ."
    )


def _reach(contents: Contents) -> list[str]:
    trial, assumptions = contents.trial, contents.assumptions
    sentences = further_sentences(assumptions, trial)
    if assumptions.scenario_cost:
        sentences.append(f"For costs, then, {SCENARIO_SPECS[assumptions.scenario_cost].methods}.")
    return [*sentences, *filter(None, [coverage_sentence(assumptions, trial)])]


def _computation(contents: Contents) -> str:
    posterior, diagnostics = contents.posterior, contents.results.diagnostics
    sampler = "blocked Gibbs sampling" if posterior.sampler.backend == "gibbs" else "Stan's No-U-Turn sampler"
    return " ".join(
        [
            f"The model was fitted in Dropsense {__version__} by {sampler}, with {CHAINS} chains of "
            f"{posterior.sampler.iterations:,} iterations including warm-up (seed {posterior.settings.seed}), from "
            f"which {posterior.draws:,} draws were kept. Marginal means were obtained from each draw by "
            f"G-computation. Among the visit means, the largest R-hat was {diagnostics.max_rhat:.3f} and the smallest "
            f"effective sample size was {diagnostics.min_ess:,.0f}.",
            monte_carlo_sentence(contents.results),
            *contents.warnings,
        ]
    )


def _uncertainty(contents: Contents) -> str:
    trial = contents.trial
    sd_utility, sd_cost = trial.shift_unit
    unit = (
        "pooled over arms and visits"
        if trial.unit_is_pooled
        else "the median over follow-up visits of the SD within arms"
    )
    sought = (
        f"the values of Δ0 at which expected net benefit is zero, were sought within {setting(RANGE_IN_SD)} SDs of "
        f"zero (one SD, {unit}, is {utility(sd_utility)} for {outcome_name(trial, UTILITY)} and "
        f"{money(sd_cost, trial.currency)} for cost)"
    )
    if contents.assumptions.is_proportional:
        sought = "the percentages at which expected net benefit is zero, were sought within 100% of no change"
    return (
        f"Results are posterior means with {INTERVAL_MASS:.0%} highest posterior density intervals. The incremental "
        "cost-effectiveness ratio (ICER) is a ratio of posterior means. Joint uncertainty in costs and QALYs is shown "
        "on the cost-effectiveness plane and by the acceptability curve, the posterior probability that incremental "
        "net benefit is positive. To show the effect of the missing-data assumptions, the analysis was repeated under "
        f"{_compared(contents)}.{_usual(contents)} Tipping points, {sought}."
    )


def _usual(contents: Contents) -> str:
    if not contents.has_usual:
        return ""
    words = (
        f" Following Leurent et al. [3], missing follow-up values were also drawn at random and then moved by "
        f"{rate(USUAL_CHANGE)} for the worse, in each arm and in all."
    )
    if not is_quick_to_impute(contents.trial):
        return words
    imputations = imputations_for(sum(arm.n for arm in contents.trial.arms))
    return (
        f"{words} Multiple imputation used chained equations with predictive mean matching in each arm ({imputations} "
        f"imputations, {ITERATIONS} iterations, {DONORS} donors)."
    )


def _compared(contents: Contents) -> str:
    rhos = listed(map(setting, PRESET_RHO.values()))
    parts = [f"standard scenarios, including missingness at random and shifts with ρ of {rhos}"]
    if contents.chosen is not None:
        parts = [listed(contents.chosen)] if contents.chosen else []
    if pins := len(contents.pins):
        parts.append(f"{'one scenario' if pins == 1 else f'{pins} scenarios'} that the analyst specified")
    return ", and under ".join(parts)
