"""The paragraph of the methods section that describes the working model."""

import numpy as np

from dashboard.text.numbers import rate, setting
from engine import FitSettings, Posterior, Trial
from engine.model.priors import PRIORS, SCORE_PRIORS, Priors, pseudo_dropouts
from engine.model.scores.design import OTHER_EARLIER, design_for


def model_paragraph(posterior: Posterior) -> str:
    settings = posterior.settings
    return _on_scores(settings, posterior.trial) if settings.on_scores else _published(settings, posterior.trial.visits)


def _on_scores(settings: FitSettings, trial: Trial) -> str:
    prior = SCORE_PRIORS
    spans_visits = np.count_nonzero(design_for(trial.collected).share[:, OTHER_EARLIER], axis=1).max() > 1
    spanning = (
        "A value that covered several of the other outcome's visits was also regressed on the mean of its scores "
        f"there, with a Normal(0, {prior.several_others_slope_sd:g}²) prior. "
    )
    return (
        "We used Dropsense's default model (dpm-scores), which departs from the published one in its scale, its memory "
        "and who is averaged over. In each arm, each outcome's observed values at each visit were replaced by the "
        f"normal scores of their ranks, with ties in random order. The scores were modelled by {_family(settings)}, "
        "with each regressed on the latest scores of both outcomes and on the mean of its own earlier ones. Intercepts "
        f"had Normal(0, {prior.intercept_scale:g}²) priors; the slope on that mean, "
        f"Normal({prior.memory_slope_mean:g}, {prior.own_slope_sd:g}²); {_regression_priors(settings, prior)} "
        f"{spanning if spans_visits else ''}In each posterior draw, every participant's missing values were drawn "
        "given their own history and mapped back through the observed distribution, and the completed participants "
        "were averaged with Bayesian bootstrap weights."
    )


def _published(settings: FitSettings, visits: int) -> str:
    prior = PRIORS
    patterns = (
        "a flat Dirichlet prior"
        if settings.flat_prior
        else f"a Dirichlet prior that expected {rate(settings.expected_dropout)} dropout, with the weight of "
        f"{setting(settings.prior_weight)} people"
    )
    return (
        f"We used the published model ({settings.model}). In each arm, utilities and costs were modelled jointly by "
        f"{_family(settings)}, with each value regressed on the previous visit's utility and cost, and cost also on "
        "the current utility. Outcomes were centred on the arm's observed visit means and scaled by one SD for each "
        "outcome, and not otherwise transformed. On that scale, intercepts had Student-t priors "
        f"({prior.intercept_df:g} degrees of freedom, scale √({prior.intercept_scale**2:g} + "
        f"{prior.intercept_widening:g} × v), where v is the residual variance); {_regression_priors(settings, prior)} "
        f"Pattern probabilities had {patterns}, which adds {pseudo_dropouts(visits, settings):.3g} pseudo-dropouts to "
        "each arm."
    )


def _family(settings: FitSettings) -> str:
    if settings.mixture_size == 1:
        return "a multivariate normal distribution"
    return f"a Dirichlet process mixture of normal distributions, truncated at {settings.mixture_size} components"


def _regression_priors(settings: FitSettings, prior: Priors) -> str:
    weights = (
        f" Completers had stick-breaking weights with a Gamma({prior.concentration_shape:g}, "
        f"{prior.concentration_rate:g}) concentration; each other pattern mixed these with Dirichlet(1/"
        f"{settings.mixture_size}) weights of its own, whose share was Beta({prior.own_share_a:g}, "
        f"{prior.own_share_b:g})."
    )
    return (
        f"an outcome's slope on its own last value, Normal({prior.own_slope_mean:g}, {prior.own_slope_sd:g}²); other "
        f"slopes, Normal(0, {prior.other_slope_sd:g}²); and residual variances, Inverse-Gamma("
        f"{prior.variance_shape:g}, {prior.variance_floor:g} + {prior.variance_shape:g}s), with s Gamma-distributed "
        f"(shape {prior.spread_shape:g}, mean {prior.spread_mean:g}).{weights * (settings.mixture_size > 1)}"
    )
