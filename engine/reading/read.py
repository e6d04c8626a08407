"""Read a trial from a file or a data frame.

`read_trial` does it in one call. A form that lets the user correct the reading takes the same three steps apart:
`load_table`, `infer_mapping` and `build_trial`.
"""

import os
from typing import TYPE_CHECKING, Any

from engine.errors import InputError
from engine.reading.build import Reading, build_trial
from engine.reading.joining import KeyNames, join_files
from engine.reading.load import load_path, table_from_frame
from engine.reading.mapping import infer_mapping
from engine.reading.options import ReadOptions
from engine.trial.trial import Trial

if TYPE_CHECKING:
    import pandas


def read_trial(source: "str | os.PathLike[str] | pandas.DataFrame", **options: Any) -> Trial:
    """Read a long or wide table from CSV, Excel, Stata, SPSS, SAS, R or a data frame.

    What is not given is inferred from the column names. Where that would be a guess, `InputError` says what to add.
    The trial's `reading` records the columns used, and any guesses and warnings: look at those first.

    >>> import pandas
    >>> rows = [(f"{arm}{n}", arm, month, 0.4 + (n + month) / 100, 300 + 7 * n - 9 * month)
    ...         for arm in ("Usual care", "Therapy") for n in range(20) for month in (0, 6, 12)]
    >>> table = pandas.DataFrame(rows, columns=["id", "arm", "month", "utility", "cost"])
    >>> [(arm.name, arm.n) for arm in read_trial(table, control="Usual care").arms]
    [('Usual care', 20), ('Therapy', 20)]

    Options:
        months: the month of each visit, baseline first.
        control: the control arm's code or label.
        id, arm, time: the columns that hold those.
        utility, cost: a column, or one column per visit in a wide table.
        cost_parts: columns, or stems in a wide table, to add up at each visit.
        one_off_cost: columns with one amount for each person, counted in the first period.
        cumulative_costs: whether the costs are running totals.
        qalys: QALYs by period, or one total, in place of utilities.
        baseline_utility: a column of its own for the utility at baseline.
        utility_months, cost_months: an outcome's own schedule, where names do not give it.
        covariates: baseline variables for the model of missing values; `categorical` marks coded ones.
        cluster: the unit of randomisation.
        death_time: the time from baseline to death, empty for the living.
        died: indicators of death: one for each follow-up visit, one in a long table, or one beside `followed_until`.
        followed_until: the time to death or to the end of that person's follow-up.
        time_unit, randomisation_date: the unit of those two times, or the column to count from if they are dates.
        reason: why each person left.
        join: other files to join by person, and by visit if they have visits.
        ignore: columns that are rightly unused, so that no warning names them.
        visits: the values of the time column to use, in order.
        sheet: the worksheet or R object.
        encoding, decimal: the code page, and "point" or "comma".
        missing_codes: values that mean missing, such as (-99, 999); "none" vouches for all other numbers.
        arm_names: new names by code, or one for each arm with the control first.
        currency, name, simulated: how the trial is labelled.
    """
    return read_source(source, ReadOptions(**options)).trial


def read_source(source: "str | os.PathLike[str] | pandas.DataFrame", options: ReadOptions) -> Reading:
    """As `read_trial`, with the account of how the table was read."""
    keys = KeyNames(options.id, options.time)
    if isinstance(source, str | os.PathLike):
        table = load_path(source, options.sheet, options.encoding, keys)
    elif hasattr(source, "iloc") and hasattr(source, "columns"):
        table = table_from_frame(source)
    else:
        raise InputError(f"A trial is read from a file's path or a pandas DataFrame, not from {type(source).__name__}.")
    if options.join:
        tables = [table, *(load_path(path, None, options.encoding, keys) for path in options.join)]
        table = join_files(tables, keys)
    return build_trial(table, infer_mapping(table, options))
