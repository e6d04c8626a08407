"""Signs, in a file, that people died."""

import re

from engine.reading.names import simplify
from engine.reading.numerals import is_missing
from engine.reading.table import Column, cell_text, fold

# A whole cell or value label.
DEATH_WORDS = r"(?i)(?:(?:patient|participant|missing)\W+)?(?:dead|died|death|deceased)(?:\W+(?:before|by|prior)\b.*)?"
_DEATH_NAME = re.compile(r"died|death|dead(?!line)|deceas|mortality|surviv|alive|vital ?stat|\b(?:dod|dth\w*|os)\b")


def death_marks(column: Column) -> set[str]:
    """The cells that say "Dead", in words or by a value label. A 0 so labelled is the right value, and no mark."""
    # Only text can be a word, and a number column has little of it.
    words = {cell_text(cell) for cell in set(column.cells) if isinstance(cell, str) and not cell[:1].isdigit()}
    labelled = {code for code, label in column.labels.items() if re.fullmatch(DEATH_WORDS, label) and code != "0"}
    return {word for word in words if re.fullmatch(DEATH_WORDS, word)} | (labelled and labelled & set(column.texts))


def records_deaths(column: Column) -> bool:
    """Whether a column is about death or survival, and does not say the same of everyone."""
    if not _DEATH_NAME.search(simplify(column.name)):
        return bool(death_marks(column))
    values = {fold(text) for text in set(column.texts) if not is_missing(text)}
    is_for_everyone = not any(map(is_missing, set(column.texts)))
    return len(values) > 1 or not (is_for_everyone or values <= {"0", "no", "false", "alive"})
