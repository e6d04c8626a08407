"""A journal's methods section, written from the settings that were used."""

from dashboard.exports.contents import Contents
from dashboard.exports.model_methods import model_paragraph
from dashboard.specs.scenarios import SCENARIO_SPECS
from dashboard.specs.sentences import further_sentences, shift_sentence, valuation_sentence
from dashboard.text.assumed import adjusted_for
from dashboard.text.missingness import missingness_sentence, people, schedule_words
from dashboard.text.names import arm_in_sentence
from dashboard.text.numbers import listed, money, setting, utility
from dashboard.text.outcomes import outcome_name
from engine import Trial, __version__
from engine.analysis.tipping.varying import RANGE_IN_SD
from engine.assumptions import PRESET_RHO
from engine.economics.summary import INTERVAL_MASS
from engine.model.settings import CHAINS
from engine.types import UTILITY

REFERENCES = (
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
    "and were never shifted."
)


def methods(contents: Contents) -> dict[str, str]:
    """Paragraphs by their headings."""
    return {
        "Design and outcomes": _design(contents),
        "Missing data": " ".join([_missing_data(contents), *further_sentences(contents.assumptions, contents.trial)]),
        "Model": f"{model_paragraph(contents.posterior)} {_limits(contents)}",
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
        "and standardised each arm's means to all participants; its uncertainty used HC2 leverage corrections."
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
    if assumptions.is_complete_cases:
        return (
            f"{missingness_sentence(trial, all_analysed=False)} In the main analysis (CC), {restriction}. The "
            f"model described below served only the sensitivity analysis, which used {_APPROACH}"
        )
    opening = f"{missingness_sentence(trial)} We used {_APPROACH}"
    if not assumptions.is_mnar:
        return f"{opening} In the main analysis ({assumptions.scenario}), {restriction}."
    return (
        f"{opening} Under the benchmark (BENCH), {restriction}. The main analysis ({assumptions.scenario}) took data "
        "to be missing not at random, by adding a shift to each value as it was drawn, so that the shifted value also "
        "informed later visits. The shift was a population parameter with a normal prior: its mean was Δ0 at the first "
        "missed visit and Δ0 plus ρ times the previous mean at each later one, its SD was σ, and its correlation "
        f"between successive visits was ρ. We assumed that, {shift_sentence(assumptions, trial)} The data cannot test "
        "these assumptions."
    )


def _limits(contents: Contents) -> str:
    if names := adjusted_for(contents.assumptions, contents.trial):
        return f"Results were adjusted for {listed(names)}, but not for other covariates or for clustering."
    return "The model has no covariates and does not allow for clustering."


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
    return (
        f"Results are posterior means with {INTERVAL_MASS:.0%} highest posterior density intervals. The incremental "
        "cost-effectiveness ratio (ICER) is a ratio of posterior means. Joint uncertainty in costs and QALYs is shown "
        "on the cost-effectiveness plane and by the acceptability curve, the posterior probability that incremental "
        "net benefit is positive. To show the effect of the missing-data assumptions, the analysis was repeated under "
        f"{_compared(contents)}. Tipping points, the values "
        f"of Δ0 at which expected net benefit is zero, were sought within {setting(RANGE_IN_SD)} SDs of zero "
        f"(one SD, {unit}, is {utility(sd_utility)} for {outcome_name(trial, UTILITY)} and "
        f"{money(sd_cost, trial.currency)} for cost)."
    )


def _compared(contents: Contents) -> str:
    rhos = listed(map(setting, PRESET_RHO.values()))
    parts = [f"standard scenarios, including missingness at random and shifts with ρ of {rhos}"]
    if contents.chosen is not None:
        parts = [listed(contents.chosen)] if contents.chosen else []
    if pins := len(contents.pins):
        parts.append(f"{'one scenario' if pins == 1 else f'{pins} scenarios'} that the analyst specified")
    return ", and under ".join(parts)
