"""The costly step: from a trial to a checked posterior."""

from collections.abc import Iterable
from dataclasses import replace

from engine.assumptions import Assumptions
from engine.model.convergence import convergence_warnings, diagnose, noig_warnings, truncation_warnings
from engine.model.posterior import Posterior, SamplerReport
from engine.model.priors import pseudo_dropouts
from engine.model.published.posterior import ArmPosterior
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
    """
    settings = settings or FitSettings()
    if store is None:
        return _sample(trial, settings, progress)
    # Saved first, so that a store that cannot be written is found out before the wait.
    store.save_trial(trial)
    posterior = store.load_posterior(trial, settings.id)
    if posterior is None:
        posterior = _sample(trial, settings, progress)
        store.save_posterior(posterior)
    store.set_latest_fit(trial.id, posterior.id)
    return posterior


def _sample(trial: Trial, settings: FitSettings, progress: Progress) -> Posterior:
    # The compiler is slow to load, and reading a file or a stored fit has no need of it.
    from engine.gcomp.pseudo_people.computation import GComputation

    for arms, report in _runs(trial, settings, progress):
        progress(1.0, "Checking convergence")
        computation = GComputation(trial, arms, settings.seed)
        diagnostics = diagnose(computation.visit_means(Assumptions()).means)
        warnings = convergence_warnings(diagnostics, report)
        if diagnostics.converged:
            break
    warnings += truncation_warnings(arms)
    if settings.flat_prior:
        warnings.append(
            f"The flat prior adds {pseudo_dropouts(trial.visits, settings):.0f} pseudo-dropouts to each arm."
        )
    if (error := computation.monte_carlo_error()) > _MONTE_CARLO_LIMIT:
        warnings.append(
            f"For a trial this large, simulation error is {error:.0%} or more of the posterior SD, which widens the "
            "intervals a little. Fewer draws leave room to simulate each one more precisely."
        )
    noig = diagnose(computation.visit_means(Assumptions(scenario="NOIG")).means)
    return Posterior(
        id=settings.id,
        trial=trial,
        settings=settings,
        arms=arms,
        sampler=report,
        diagnostics=replace(diagnostics, warnings=tuple(warnings)),
        noig_diagnostics=replace(noig, warnings=(*warnings, *noig_warnings(noig))),
    )


def _runs(
    trial: Trial, settings: FitSettings, progress: Progress
) -> Iterable[tuple[tuple[ArmPosterior, ...], SamplerReport]]:
    """Ever longer runs of the chosen sampler. Each is imported here, so that reading a stored fit pays for neither."""
    if settings.sampler == "stan":
        from engine.model.stan import sample_stan

        return [sample_stan(trial, settings, progress)]
    from engine.model.gibbs.sampler import sample_gibbs

    return sample_gibbs(trial, settings, progress)
