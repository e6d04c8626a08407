"""Completed data sets as files. They hold patient rows, so they are not among the `FORMATS` of the page and the zip."""

import io
import warnings
from datetime import datetime
from typing import TYPE_CHECKING

from dashboard.text.csv_files import inert

if TYPE_CHECKING:
    from pandas import DataFrame

# The layout that each extension takes.
COMPLETED_FORMATS = {"csv": "mice", "dta": "stata"}

_STATA_14 = 118
# So that the same analysis gives the same bytes.
_NO_DATE = datetime(2000, 1, 1)


def completed_file(table: "DataFrame", extension: str, label: str) -> bytes:
    """Stata keeps the `label` with the data."""
    from pandas.errors import InvalidColumnName

    words = table.select_dtypes(exclude="number").columns
    if extension == "csv":
        # No byte-order mark, which R would take for part of `.imp`.
        safe = table.assign(**{name: table[name].map(inert, na_action="ignore") for name in words})
        return safe.to_csv(index=False, na_rep="NA", lineterminator="\n").encode()
    file = io.BytesIO()
    with warnings.catch_warnings():
        # pandas puts an underscore before a name that Stata reserves, which is as it should be.
        warnings.simplefilter("ignore", InvalidColumnName)
        filled = table.fillna(dict.fromkeys(words, ""))
        filled.to_stata(file, write_index=False, version=_STATA_14, data_label=label[:80], time_stamp=_NO_DATE)
    return file.getvalue()
