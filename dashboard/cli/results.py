"""`dropsense results`: one scenario's results."""

import argparse

from dashboard.cli.analysis import add_analysis_options, analysis_from_arguments
from dashboard.cli.output import print_json
from engine import evaluate


def configure(parser: argparse.ArgumentParser) -> None:
    add_analysis_options(parser)
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")


def run(args: argparse.Namespace) -> None:
    _, posterior, assumptions = analysis_from_arguments(args)
    print_json(evaluate(posterior, assumptions).to_dict())
