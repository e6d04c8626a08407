"""stan/mixture.stan against the model written out with scipy."""

from itertools import permutations

import numpy as np
import pytest
import stanli
from scipy import stats
from scipy.integrate import quad
from scipy.special import softmax

from engine.model.priors import PRIORS, Priors, pattern_prior
from engine.model.published.layout import OWN_LAG, free_slopes
from engine.model.settings import FitSettings
from engine.model.stan import mixture
from engine.model.stan.backend import program_source
from tests.known_models import plain_log_likelihood, with_gaps
from tests.trials import simulated_trial

# Every number differs, so that a swapped or ignored hyperparameter shows.
ODD_PRIORS = Priors(*(value * (1.1 + 0.07 * place) + 0.05 for place, value in enumerate(PRIORS)))


def random_parameters(data, rng):
    k, variables, patterns = data["K"], data["V"], data["D"]
    return {
        "intercept": rng.normal(size=(variables, k)),
        "slope": rng.normal(0, 0.3, (data["S"], k)),
        "variance": rng.uniform(0.2, 2, (variables, k)),
        "spread": rng.uniform(0.2, 2, (2, k)),
        "concentration": rng.uniform(0.5, 3),
        "log_mass": rng.uniform(-1.5, 1.5, k),
        "own_gamma": rng.uniform(0.2, 2, (k, patterns)),
        "own_decay": rng.uniform(0.2, 2, (k, patterns)),
        "own_share": rng.uniform(0.1, 0.9, patterns),
    }


def mass_density(mass, concentration):
    """Of the logs of `mass`, as the program has it."""
    last = (mass ** (concentration + 1) * np.exp(-mass) / -np.expm1(-mass)).sum()
    return concentration ** (len(mass) - 1) * mass.sum() ** -concentration * np.prod(-np.expm1(-mass)) * last


@pytest.mark.parametrize("components", [2, 3, 5])
@pytest.mark.parametrize("concentration", [0.6, 2.5])
def test_the_masses_give_stick_breaking_in_every_order(components, concentration):
    weights = np.random.default_rng(components).dirichlet(np.ones(components))
    every_order = 0.0
    for ordered in permutations(weights):
        remaining = 1 - np.cumsum([0, *ordered[:-2]])
        every_order += np.prod(stats.beta.pdf(ordered[:-1] / remaining, 1, concentration) / remaining)
    over_totals = quad(lambda log_total: mass_density(np.exp(log_total) * weights, concentration), -30, 12, limit=200)
    assert over_totals[0] / weights.prod() == pytest.approx(every_order, rel=1e-6)


def plain_log_posterior(trial, arm, point, prior):
    """On Stan's unconstrained scale, up to a constant."""
    k = point["intercept"].shape[1]
    common = softmax(point["log_mass"])
    own = softmax(np.log(point["own_gamma"]) - k * point["own_decay"], axis=0)
    weights = np.column_stack([common, (1 - point["own_share"]) * common[:, None] + point["own_share"] * own])
    draws = {name: point[name][None] for name in ("intercept", "slope", "variance")}
    fitted = mixture.arm_posterior(
        trial, arm, FitSettings(components=k), draws | {"log_weight": np.log(weights)[None]}, np.random.default_rng(0)
    )

    own_lag = (np.nonzero(free_slopes(trial.collected))[1] == OWN_LAG - 1)[:, None]
    spread = point["spread"][np.argwhere(trial.collected)[:, 1]]
    intercept_scale = np.sqrt(prior.intercept_scale**2 + prior.intercept_widening * point["variance"])
    terms = [
        plain_log_likelihood(trial, arm, fitted, 0),
        stats.t.logpdf(point["intercept"], prior.intercept_df, scale=intercept_scale),
        own_lag * stats.norm.logpdf(point["slope"], prior.own_slope_mean, prior.own_slope_sd),
        ~own_lag * stats.norm.logpdf(point["slope"], 0, prior.other_slope_sd),
        stats.invgamma.logpdf(
            point["variance"], prior.variance_shape, scale=prior.variance_floor + prior.variance_shape * spread
        ),
        stats.gamma.logpdf(point["spread"], prior.spread_shape, scale=prior.spread_mean / prior.spread_shape),
        stats.gamma.logpdf(point["concentration"], prior.concentration_shape, scale=1 / prior.concentration_rate),
        np.log(mass_density(np.exp(point["log_mass"]), point["concentration"])),
        stats.gamma.logpdf(point["own_gamma"], 1 + 1 / k) + stats.expon.logpdf(point["own_decay"]),
        stats.beta.logpdf(point["own_share"], prior.own_share_a, prior.own_share_b) + np.log1p(-point["own_share"]),
        *(np.log(values) for name, values in point.items() if name not in ("intercept", "slope", "log_mass")),
    ]
    return sum(np.sum(term) for term in terms)


@pytest.mark.parametrize(
    "trial, components",
    [
        (with_gaps(simulated_trial(people=30)), 4),
        (with_gaps(simulated_trial(people=30)), 1),
        (with_gaps(simulated_trial(months=range(12), people=12), baseline_cost=False), 2),
        (with_gaps(simulated_trial(months=(0, 1), people=20), baseline_cost=False), 20),
        (simulated_trial(people=20, dropout=0), 3),
    ],
    ids=["gaps", "one component", "twelve visits", "two visits", "no dropout"],
)
def test_the_program_is_the_working_model(trial, components, monkeypatch):
    monkeypatch.setattr(mixture, "PRIORS", ODD_PRIORS)
    arm, rng = trial.arms[0], np.random.default_rng(1)
    data = mixture.mixture_data(trial, arm, components)
    model = stanli.Model(stan_code=program_source("mixture"), data=data)
    points = [random_parameters(data, rng) for _ in range(3)]
    by_stan = [model.log_prob_grad(model.unconstrain(point))[0] for point in points]
    by_scipy = [plain_log_posterior(trial, arm, point, ODD_PRIORS) for point in points]
    np.testing.assert_allclose(np.diff(by_stan), np.diff(by_scipy), atol=1e-6)


def test_patterns_that_nobody_has_follow_the_prior_and_probabilities_are_conjugate():
    trial, settings, count = simulated_trial(people=12, dropout=0), FitSettings(components=2), 4000
    data = mixture.mixture_data(trial, trial.arms[0], 2)
    draws = {
        "intercept": np.broadcast_to([0.0, 50.0], (count, data["V"], 2)),
        "slope": np.zeros((count, data["S"], 2)),
        "variance": np.ones((count, data["V"], 2)),
        "log_weight": np.broadcast_to(np.log([[0.9], [0.1]]), (count, 2, 1)),
    }
    fitted = mixture.arm_posterior(trial, trial.arms[0], settings, draws, np.random.default_rng(0))

    own_share = PRIORS.own_share_a / (PRIORS.own_share_a + PRIORS.own_share_b)
    np.testing.assert_allclose(fitted.weights[:, -1, 0], 0.9)
    np.testing.assert_allclose(fitted.weights[:, :-1, 0].mean(axis=0), 0.9 - 0.4 * own_share, atol=0.015)
    assert fitted.pattern_probability[:, -1].mean() == pytest.approx(
        (12 + pattern_prior(3, settings)[-1]) / 14, abs=0.005
    )
    assert (fitted.occupied == 1).all()
