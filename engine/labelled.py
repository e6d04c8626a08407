"""The pandas tables that Python users are given."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandas import DataFrame


def labelled_table(data: Any, *index: str) -> "DataFrame":
    """Records or columns, indexed by the named columns, with rows and levels in the order given."""
    # pandas is slow to load, and the dashboard's first verdict has no need of it.
    import pandas as pd

    table = pd.DataFrame(data)
    if len(index) < 2:
        return table.set_index(list(index)) if index else table
    codes, levels = zip(*(pd.factorize(table.pop(name)) for name in index), strict=True)
    return table.set_axis(pd.MultiIndex(levels, codes, names=index))
