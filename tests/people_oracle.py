"""The plain, slow completion of one person under the model on scores, by dense Gaussian conditioning.

It follows docs/method.md line by line, and shares no code with `engine.gcomp`. Visits count from 0.
"""

from dataclasses import dataclass

import numpy as np

from engine.model.scores.posterior import ScorePosterior
from engine.model.scores.scored import ScoredArm, scored_arm
from tests.oracle import Mixture


def random_score_posterior(scored, draws=1, components=3, seed=0):
    """One set of made-up parameters, repeated."""
    rng, patterns = np.random.default_rng(seed), len(scored.patterns)
    shape = components, len(scored.margins)
    once = ScorePosterior(
        pattern_probability=rng.dirichlet(np.full(patterns, 3.0), 1),
        weights=rng.dirichlet(np.ones(components), (1, patterns)),
        intercept=rng.normal(0, 0.6, (1, *shape)),
        slope=rng.normal(0.15, 0.3, (1, *shape, 4)) * scored.design.free[:, 1:],
        variance=rng.uniform(0.2, 0.9, (1, *shape)),
        occupied=np.array([components]),
    )
    return once.take(np.zeros(draws, dtype=int))


def links_of(collected, slope):
    """The matrix that turns scores into residuals, from one component's slopes."""
    variables = [tuple(pair) for pair in np.argwhere(collected)]
    links = np.eye(len(variables))
    for v, (_, outcome) in enumerate(variables):
        own = [j for j in range(v) if variables[j][1] == outcome]
        other = [j for j in range(v) if variables[j][1] != outcome]
        since = [j for j in other[:-1] if not own or variables[j][0] >= variables[own[-1]][0]]
        for coefficient, parents in zip(slope[v], [own[-1:], own[:-1], other[-1:], since], strict=True):
            for parent in parents:
                links[v, parent] -= coefficient / len(parents)
    return links


def mixture_of(trial, scored, fitted, draw=0):
    effects = np.array([np.linalg.inv(links_of(trial.collected, slope)) for slope in fitted.slope[draw]])
    patterns = [tuple(pattern) for pattern in scored.patterns]
    return Mixture(
        dict(zip(patterns, fitted.pattern_probability[draw], strict=True)),
        dict(zip(patterns, fitted.weights[draw], strict=True)),
        np.einsum("kvj,kj->kv", effects, fitted.intercept[draw]),
        (effects * fitted.variance[draw][:, None]) @ effects.swapaxes(1, 2),
    )


@dataclass
class ArmModel:
    scored: ScoredArm
    mixture: Mixture

    @classmethod
    def of(cls, trial, index, fitted, seed):
        scored = scored_arm(trial, index, seed)
        return cls(scored, mixture_of(trial, scored, fitted))


def complete_person(own, control, person, copies, rng, scenario="BENCH", shifts=None):
    """Shape (copies, variables), without known costs. `shifts` is Δ by class of pattern, outcome and step."""
    scored = own.scored
    visit, outcome = scored.design.visit, scored.design.outcome
    pattern = tuple(scored.patterns[scored.pattern[person]])
    z, y = np.tile(scored.scores[person], (copies, 1)), np.tile(scored.values[person], (copies, 1))
    after = visit > np.array(pattern)[outcome]
    observed = ~np.isnan(z[0])
    gaps = list(np.flatnonzero(~observed & ~after))
    if gaps:
        z[:, gaps] = own.mixture.draw(own.mixture.weights[pattern], z, list(np.flatnonzero(observed)), gaps, rng)
    donors = control if scenario in ("CR", "J2R") else own
    known = list(np.flatnonzero(~after))
    for v in known:
        if v in gaps:
            y[:, v] = scored.margins[v].value_at(z[:, v])
        if scenario == "CR":
            z[:, v] = donors.scored.margins[v].score_of(y[:, v])

    last, later = max(pattern), int(np.argmax(pattern))
    for j in np.unique(visit[after]):
        if j > last:
            weights = donors.mixture.pool(lambda s, j=j: min(s) >= j)
        else:
            weights = donors.mixture.pool(lambda s, j=j: j <= s[1 - later] <= last and s[later] == last)
            if scenario == "IG" or not np.any(weights):
                weights = donors.mixture.pool(lambda s, j=j: s[1 - later] >= j and s[later] >= last)
        wanted = list(np.flatnonzero(after & (visit == j)))
        weights = own.mixture.weights[pattern] if scenario == "NOIG" else weights
        z[:, wanted] = donors.mixture.draw(weights, z, known, wanted, rng)
        for v in wanted:
            margin, step = donors.scored.margins[v], (after & (outcome == outcome[v]))[:v].sum()
            unshifted = margin.value_at(z[:, v])
            y[:, v] = unshifted + (0 if shifts is None else shifts[int(pattern[0] != pattern[1]), outcome[v], step])
            z[:, v] += margin.score_of(y[:, v]) - margin.score_of(unshifted)
        known += wanted
    return y
