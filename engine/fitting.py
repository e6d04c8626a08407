"""The costly step: from a trial to a checked posterior."""

from collections.abc import Iterable
from dataclasses import replace

from engine.assumptions import Assumptions
from engine.errors import InputError
from engine.model.convergence import convergence_warnings, diagnose, noig_warnings, truncation_warnings
from engine.model.posterior import ArmDraws, Posterior, SamplerReport
from engine.model.priors import pseudo_dropouts
from engine.model.published.spread import pooling_misleads, spread_warnings
from engine.model.settings import FitSettings
from engine.store.store import Store
from engine.trial.trial import Trial
from engine.types import Progress, no_progress

_MONTE_CARLO_LIMIT = 0.1


def fit(
    trial: Trial, settings: FitSettings | None = None, *, store: Store | None = None, progress: Progress = no_progress
) -> Posterior:
    """Fit the working model to each arm. Read `diagnostics.warnings` on the result before relying on it.

    With a `store`, a posterior already there is reused, and a new one is saved along with its trial. The Gibbs
    sampler carries on by itself, up to sixteen times as long, until the visit means under BENCH have converged.

    >>> fit(demo_trial()).diagnostics.converged
    True
    """
    settings = settings or FitSettings()
    # A trial taken from a format-1 posterior brings that fit's unit, which a new fit must not inherit.
    trial = replace(trial, unit_is_pooled=False) if trial.unit_is_pooled else trial
    if not settings.on_scores:
        refuse_beyond_published(trial, f"The model {settings.model}")
    if store is None:
        return _sample(trial, settings, progress)
    # Saved first, so that a store that cannot be written is found out before the wait.
    store.save_trial(trial)
    posterior = stored_fit(trial, settings, store)
    if posterior is None:
        posterior = store.shelved(_sample(trial, settings, progress))
        store.save_posterior(posterior)
    store.set_latest_fit(trial.id, posterior.id)
    return posterior


def fit_as_format_1(trial: Trial, settings: FitSettings, *, store: Store, progress: Progress) -> Posterior:
    """The fit that a format-1 link names, for where it is opened without having been stored."""
    posterior = _sample(replace(trial, unit_is_pooled=True), settings.published, progress)
    store.save_posterior(posterior)
    return posterior


def stored_fit(trial: Trial, settings: FitSettings, store: Store) -> Posterior | None:
    """One from format 1 will do, and gives the numbers it gave, unless its unit made them wrong."""
    if settings.format_1_id and not pooling_misleads(trial):
        return store.load_posterior(trial, settings.id) or store.load_posterior(trial, settings.format_1_id)
    return store.load_posterior(trial, settings.id)


def refuse_beyond_published(trial: Trial, models: str) -> None:
    if feature := trial.beyond_published_models:
        raise InputError(f"{models} cannot fit this trial: it has {feature}. The default model, dpm-scores, can.")


def _sample(trial: Trial, settings: FitSettings, progress: Progress) -> Posterior:
    # The compiler is slow to load, and reading a file or a stored fit has no need of it.
    from engine.gcomp.computation import new_computation
    from engine.gcomp.pseudo_people.computation import PseudoPeopleComputation

    for arms, report in _runs(trial, settings, progress):
        progress(1.0, "Checking convergence")
        computation = new_computation(trial, settings, arms)
        diagnostics = diagnose(computation.visit_means(Assumptions()).means)
        warnings = convergence_warnings(diagnostics, report)
        if diagnostics.converged:
            break
    warnings += truncation_warnings(arms)
    if not settings.on_scores:
        warnings += spread_warnings(trial)
    if settings.flat_prior:
        warnings.append(
            f"The flat prior adds {pseudo_dropouts(trial.visits, settings):.0f} pseudo-dropouts to each arm."
        )
    error = computation.monte_carlo_error() if isinstance(computation, PseudoPeopleComputation) else 0.0
    if error > _MONTE_CARLO_LIMIT:
        warnings.append(
            f"For a trial this large, simulation error is {error:.0%} or more of the posterior SD, which widens the "
            "intervals a little. Fewer draws leave room to simulate each one more precisely."
        )
    noig = diagnose(computation.visit_means(Assumptions(scenario="NOIG")).means)
    return Posterior(
        id=(trial.unit_is_pooled and settings.format_1_id) or settings.id,
        trial=trial,
        settings=settings,
        arms=arms,
        sampler=report,
        diagnostics=replace(diagnostics, warnings=tuple(warnings)),
        noig_diagnostics=replace(noig, warnings=(*warnings, *noig_warnings(noig))),
    )


def _runs(
    trial: Trial, settings: FitSettings, progress: Progress
) -> Iterable[tuple[tuple[ArmDraws, ...], SamplerReport]]:
    """Ever longer runs of the chosen sampler. Each is imported here, so that reading a stored fit pays for neither."""
    if settings.sampler == "stan":
        from engine.model.stan import sample_stan

        return [sample_stan(trial, settings, progress)]
    from engine.model.gibbs.sampler import sample_gibbs

    return sample_gibbs(trial, settings, progress)
