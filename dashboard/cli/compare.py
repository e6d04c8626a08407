"""`dropsense compare`: WAIC, LOOIC and LPML IC for the mixture and its rivals."""

import argparse
import sys
import textwrap

from dashboard.cli.fitting import add_fitting_options, settings_from_arguments
from dashboard.cli.output import print_json, print_table, print_warnings, progress_bar
from dashboard.cli.reading import add_reading_options, trial_from_arguments
from dashboard.text.comparison import comparison_warnings
from engine import FitSettings, Store, Trial
from engine.analysis.checks.comparison import HURDLE_MODELS, MODELS, ModelComparison, checked_models, compare_models
from engine.fitting import stored_fit


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the trial's data")
    parser.add_argument("--models", metavar="NAMES", help=f"which to compare (default: {','.join(MODELS)})")
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")
    add_reading_options(parser)
    add_fitting_options(parser)


def run(args: argparse.Namespace) -> None:
    settings, models = settings_from_arguments(args), _models(args)
    trial, store = trial_from_arguments(args), Store(args.cache_dir)
    if settings.sampler == "stan":
        _announce_nuts(trial, [settings.replace(model=name) for name in models if name not in HURDLE_MODELS], store)
    with progress_bar() as progress:
        comparison = compare_models(trial, settings, models, store, progress)
    print_warnings(comparison_warnings(comparison))
    if args.json:
        print_json(comparison.to_dict())
    else:
        _print_tables(comparison)


def _models(args: argparse.Namespace) -> list[str]:
    """`--model`, which every fitting command takes, names one more."""
    if args.models is None and args.model is None:
        return list(MODELS)
    return checked_models([name for name in (*(args.models or "").split(","), args.model) if name])


def _announce_nuts(trial: Trial, fits: list[FitSettings], store: Store) -> None:
    from engine.model.stan import stan_time_notice

    for settings in fits:
        if stored_fit(trial, settings, store) is None:
            print(f"{settings.model.upper()}: {stan_time_notice(trial, settings)}", file=sys.stderr)


def _print_tables(comparison: ModelComparison) -> None:
    print(f"Information criteria for {comparison.people:,} people, with standard errors. Lower is better.\n")
    print_table(
        ("Model", "WAIC", "LOOIC", "LPML IC", "Effective parameters", "High Pareto k"),
        [
            (
                model.name.upper(),
                _estimate(model.waic, model.waic_se),
                _estimate(model.looic, model.looic_se),
                _estimate(model.lpml_ic, model.lpml_ic_se),
                f"{model.p_loo:,.0f}",
                f"{model.high_pareto_k:,}",
            )
            for model in comparison.models
        ],
    )
    if len(comparison.models) > 1:
        print("\nDifferences from the best, with their standard errors.\n")
        print_table(
            ("Model", "WAIC", "LOOIC", "LPML IC"),
            [
                (
                    model.name.upper(),
                    _difference(model.waic_difference, model.waic_difference_se),
                    _difference(model.looic_difference, model.looic_difference_se),
                    _difference(model.lpml_ic_difference, model.lpml_ic_difference_se),
                )
                for model in comparison.models
            ],
        )
    print(f"\n{textwrap.fill(comparison.note, 80)}")


def _estimate(value: float, error: float) -> str:
    return f"{value:,.0f} ({error:,.0f})"


def _difference(value: float, error: float) -> str:
    return f"+{_estimate(value, error)}" if value else "best"
