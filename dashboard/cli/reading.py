"""The options that say how to read a trial's file, shared by every command that takes one."""

import argparse

from dashboard.cli.output import print_warnings
from engine.reading.build import Reading
from engine.reading.options import NO_OTHER_CODES, ReadOptions
from engine.reading.read import read_source
from engine.trial.trial import Trial

# By field of ReadOptions: what the flag takes, and its help.
_FLAGS = {
    "months": ("0,6,12", "the month of each visit, baseline first"),
    "control": ("NAME", "the control arm's code or label"),
    "id": ("COLUMN", "the column that identifies the person"),
    "arm": ("COLUMN", "the column that holds the arm"),
    "time": ("COLUMN", "the column that holds the visit, in a long file"),
    "utility": ("COLUMNS", "the utility column, or one for each visit in a wide file"),
    "cost": ("COLUMNS", "the cost column, or one for each visit in a wide file (a single one is the total)"),
    "cost_parts": ("COLUMNS", "columns, or stems in a wide file, to add up at each visit"),
    "one_off_cost": ("COLUMNS", "one amount for each person, such as the intervention's, counted in the first period"),
    "qalys": ("COLUMNS", "QALYs by period, or one total, in place of utilities; --months gives the ends, from 0"),
    "baseline_utility": ("COLUMN", "the utility at baseline, where it has a column of its own"),
    "utility_months": ("0,3,6", "the utilities' own months, where the names do not give them"),
    "cost_months": ("6,12", "the costs' own months, where the names do not give them"),
    "covariates": (
        "COLUMNS",
        "baseline variables that inform the missing values, and can be adjusted for",
    ),
    "categorical": ("COLUMNS", "covariates whose numbers are codes for categories"),
    "cluster": ("COLUMN", "the unit of randomisation, if it was not the person"),
    "death_time": ("COLUMN", "the time from baseline to death, empty for the living"),
    "died": ("COLUMNS", "who is dead: one for each follow-up, one in a long file, or one beside --followed-until"),
    "followed_until": ("COLUMN", "the time to death, or to the end of that person's follow-up"),
    "time_unit": ("UNIT", "of those two times: months (default), years, weeks or days"),
    "randomisation_date": ("COLUMN", "the date to count from, where those two times are dates"),
    "reason": ("COLUMN", "why each person left"),
    "ignore": ("COLUMNS", "columns that are rightly unused, so that no warning names them"),
    "visits": ("LABELS", "the values of the time column to use, in order"),
    "sheet": ("NAME", "the worksheet or R object, or several to join"),
    "missing_codes": ("CODES", f"values that mean missing, such as -99,999; '{NO_OTHER_CODES}' if all others are real"),
    "decimal": ("MARK", "'point' or 'comma', where the numbers do not show which"),
    "encoding": ("NAME", "the code page of a text file, such as cp1250"),
    "arm_names": ("NAMES", "a name for each arm, control first; or CODE=NAME,…"),
    "currency": ("SYMBOL", "the currency of the costs (default: the file's, or £)"),
    "name": ("TITLE", "the trial's title (default: the file's name)"),
}


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the file", "What is not given is inferred; `inspect` shows how.")
    for option, (takes, meaning) in _FLAGS.items():
        group.add_argument("--" + option.replace("_", "-"), metavar=takes, help=meaning)
    group.add_argument("--cumulative-costs", action="store_true", help="the costs are running totals")
    group.add_argument("--join", metavar="FILE", action="append", help="another file, to join by person and visit")
    group.add_argument("--simulated", action="store_true", help="label the trial as simulated wherever it is shown")


def reading_from_arguments(args: argparse.Namespace, *, warn: bool = True) -> Reading:
    """Any warnings come at once, so that nobody waits for the fit of a file that was misread."""
    options = ReadOptions(**{option: getattr(args, option) for option in ReadOptions.model_fields})
    reading = read_source(args.file, options)
    print_warnings(reading.trial.reading.warnings if warn else ())
    return reading


def trial_from_arguments(args: argparse.Namespace) -> Trial:
    return reading_from_arguments(args).trial
