"""The fitting options, which most commands share."""

import argparse
import sys

import engine
from dashboard.cli.output import print_warnings, progress_bar
from engine import FitSettings, Posterior, Store, Trial


def add_fitting_options(parser: argparse.ArgumentParser) -> None:
    usual = FitSettings()
    add = parser.add_argument_group("fitting").add_argument
    add("--model", choices=("dpm", "mvn"), type=str.lower, help="the mixture (default), or a single normal")
    add("--sampler", choices=("gibbs", "stan"), type=str.lower, help="Gibbs (default), or the far slower Stan")
    add("--seed", type=int, help=f"the same seed gives the same draws (default {usual.seed})")
    add("--draws", type=int, help=f"posterior draws to keep (default {usual.draws})")
    add("--components", type=int, metavar="K", help=f"the most mixture components (default {usual.components})")
    add("--expected-dropout", type=float, metavar="X", help=f"prior dropout rate (default {usual.expected_dropout})")
    add(
        "--prior-weight",
        type=float,
        metavar="Q",
        help=f"that prior's weight in people (default {usual.prior_weight:g})",
    )
    add("--flat-prior", action="store_true", default=None, help="a flat prior on the dropout patterns instead")


def settings_from_arguments(args: argparse.Namespace) -> FitSettings:
    given = {name: getattr(args, name, None) for name in FitSettings.model_fields}
    return FitSettings(**{name: value for name, value in given.items() if value is not None})


def posterior_from_arguments(args: argparse.Namespace, trial: Trial, store: Store) -> Posterior:
    """The stored fit, or a new one made behind a progress bar."""
    settings = settings_from_arguments(args)
    if settings.sampler == "stan" and store.load_posterior(trial, settings.id) is None:
        from engine.model.stan import stan_time_notice

        print(stan_time_notice(trial, settings), file=sys.stderr)
    with progress_bar() as progress:
        posterior = engine.fit(trial, settings, store=store, progress=progress)
    print_warnings(posterior.diagnostics.warnings)
    return posterior
