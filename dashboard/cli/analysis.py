"""What `results`, `tipping` and `export` all begin with: read a file, settle the assumptions, fit."""

import argparse
from typing import NamedTuple

from dashboard.cli.assumption_options import add_assumption_options, assumptions_from_arguments
from dashboard.cli.fitting import add_fitting_options, posterior_from_arguments
from dashboard.cli.reading import add_reading_options, reading_from_arguments
from engine import Assumptions, Posterior, Store
from engine.assumptions import Scenario
from engine.reading.build import Reading


class Analysis(NamedTuple):
    store: Store
    posterior: Posterior
    assumptions: Assumptions


def add_analysis_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the trial's data")
    add_reading_options(parser)
    add_fitting_options(parser)
    add_assumption_options(parser)


def analysis_from_arguments(
    args: argparse.Namespace, default: Scenario = "BENCH", reading: Reading | None = None
) -> Analysis:
    """The fit comes last, so that any mistake is reported before the wait."""
    reading, store = reading or reading_from_arguments(args), Store(args.cache_dir)
    assumptions = assumptions_from_arguments(args, reading.trial, reading.arm_codes, store, default)
    return Analysis(store, posterior_from_arguments(args, reading.trial, store), assumptions)
