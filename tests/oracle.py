"""The plain, slow G-computation: simulate people one visit at a time, by dense Gaussian conditioning.

It follows docs/method.md line by line, in the data's own units, and shares no code with `engine.gcomp`.
Visits count from 1 here, as they do there.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from tests.known_models import component_moments


@dataclass
class Mixture:
    """One posterior draw for one arm."""

    probability: dict  # by (d_u, d_c)
    weights: dict
    means: np.ndarray  # (components, variables)
    covariances: np.ndarray

    @classmethod
    def of(cls, trial, arm, fitted, draw):
        patterns = list(product(range(1, trial.visits + 1), repeat=2))
        moments = [component_moments(trial, trial.arms[arm], fitted, draw, k) for k in range(fitted.weights.shape[-1])]
        return cls(
            dict(zip(patterns, fitted.pattern_probability[draw], strict=True)),
            dict(zip(patterns, fitted.weights[draw], strict=True)),
            *(np.array(part) for part in zip(*moments, strict=True)),
        )

    def draw(self, weights, values, known, wanted, rng):
        """Draw the `wanted` variables for each row of `values`, given its `known` ones."""
        people = len(values)
        log_weights, draws = [], []
        for weight, mean, covariance in zip(weights, self.means, self.covariances, strict=True):
            given, cross = covariance[np.ix_(known, known)], covariance[np.ix_(wanted, known)]
            inverse, deviation = np.linalg.inv(given), values[:, known] - mean[known]
            density = -0.5 * (((deviation @ inverse) * deviation).sum(axis=1) + np.linalg.slogdet(given)[1])
            log_weights.append(np.log(max(weight, 1e-300)) + density)
            root = np.linalg.cholesky(covariance[np.ix_(wanted, wanted)] - cross @ inverse @ cross.T)
            draws.append((mean[wanted] + deviation @ (cross @ inverse).T, root))
        odds = np.exp(log_weights - np.max(log_weights, axis=0)).cumsum(axis=0)
        component = (odds < rng.random(people) * odds[-1]).sum(axis=0)
        centres, roots = (np.array(part) for part in zip(*draws, strict=True))
        noise = rng.standard_normal((people, len(wanted)))
        return centres[component, np.arange(people)] + np.einsum("pij,pj->pi", roots[component], noise)

    def pool(self, belongs):
        return sum(self.probability[s] * self.weights[s] for s in self.probability if belongs(s))


def through(outcome, visit):
    return [2 * j + outcome for j in range(visit)]


def simulate_pattern(own, donors, pattern, people, rng, scenario, shifts, moved):
    visits = own.means.shape[1] // 2
    values = np.empty((people, 2 * visits))
    values[:] = own.draw(own.weights[pattern], values, [], list(range(2 * visits)), rng)
    if scenario == "NOIG":
        return values
    seen = through(0, pattern[0]) + through(1, pattern[1])
    values[:, seen] -= moved[seen]
    first, last, earlier = min(pattern), max(pattern), int(np.argmin(pattern))
    later = 1 - earlier
    for j in range(first + 1, visits + 1):
        if j > last:
            weights = donors.pool(lambda s, j=j: min(s) >= j)
            known, outcomes = list(range(2 * (j - 1))), [0, 1]
        else:
            if scenario == "IG":
                weights = donors.pool(lambda s, j=j: s[earlier] >= j and s[later] >= last)
            else:
                weights = donors.pool(lambda s, j=j: j <= s[earlier] <= last and s[later] == last)
            known, outcomes = through(earlier, j - 1) + through(later, last), [earlier]
        wanted = [2 * (j - 1) + outcome for outcome in outcomes]
        shift = [shifts[int(first != last), outcome, j - pattern[outcome] - 1] for outcome in outcomes]
        values[:, wanted] = donors.draw(weights, values, known, wanted, rng) + shift
    values[:, seen] += moved[seen]
    return values


def simulate_means(own, people, rng, scenario="BENCH", shifts=None, donors=None, moved=None):
    """The marginal means and their standard errors, each of shape (variables,), from about `people` people.

    `shifts` is Δ by class of pattern, outcome and step. CR passes the control as `donors`; J2R also passes the
    difference in means by which the history is `moved`.
    """
    variables = own.means.shape[1]
    shifts = np.zeros((2, 2, variables // 2)) if shifts is None else shifts
    moved = np.zeros(variables) if moved is None else moved
    counts = rng.multinomial(people, list(own.probability.values()))
    values = np.vstack(
        [
            simulate_pattern(own, donors or own, pattern, count, rng, scenario, shifts, moved)
            for pattern, count in zip(own.probability, counts, strict=True)
            if count
        ]
    )
    return values.mean(axis=0), values.std(axis=0) / np.sqrt(people)
