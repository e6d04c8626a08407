"""The order of a trial's visits, and their months where the file states them."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from engine.errors import InputError
from engine.reading.account import Account
from engine.reading.arms import row_keys
from engine.reading.names import BASELINE, Mark, time_unit, visit_mark
from engine.reading.options import OpenQuestions, Question, ReadOptions
from engine.reading.table import Column, Table, fold, listing, natural_order, quote
from engine.trial.trial import MAX_VISITS

# A visit's label as shown, with its mark if the label could be understood.
Visit = tuple[str, Mark | None]


def visit_key(column: Column, text: str) -> Mark | str:
    """Equal for every spelling of one visit: "6 months", "6m", and a code labelled "Month 6"."""
    return label_key(column, column.labels.get(text, text))


def label_key(column: Column, label: str) -> Mark | str:
    return visit_mark(label, time_unit(column.name)) or fold(label)


def find_visits(table: Table, column: Column, options: ReadOptions) -> list[Visit]:
    """The visits in a long table's time column, in order."""
    texts = {text for text, key in zip(column.texts, row_keys(table, column, options), strict=True) if key}
    if len(texts) > 20 * MAX_VISITS:
        raise _too_many(column, len(texts))
    keys: dict[Mark | str, str] = {}
    for text in sorted(texts, key=natural_order):
        keys.setdefault(visit_key(column, text), column.labels.get(text, text))
    ordered = list(keys)
    if options.visits:
        by_label = all(label_key(column, label) in keys for label in options.visits)
        ordered = [(label_key if by_label else visit_key)(column, label) for label in options.visits]
        if len(set(ordered)) < len(ordered) or not set(ordered) <= set(keys):
            text = f"List each visit once, from those in column {quote(column.name)}: {listing(keys.values())}."
            raise OpenQuestions(Question("visits", text, tuple(keys.values())))
    if len(ordered) > MAX_VISITS:
        raise _too_many(column, len(ordered))
    if len(ordered) < 2:
        raise InputError(f"Column {quote(column.name)} needs at least two visits: baseline and a follow-up.")
    if not options.visits:
        marks = [key for key in keys if isinstance(key, Mark)]
        if len(marks) == len(keys) and can_be_ordered(marks):
            ordered = [*sorted(marks, key=lambda mark: mark.value)]
        elif not texts <= set(column.labels):  # Labelled codes are already in order.
            text = f"In what order do the visits {listing(keys.values())} come? List them from baseline on."
            raise OpenQuestions(Question("visits", text, tuple(keys.values())))
    return [(keys[key], key if isinstance(key, Mark) else None) for key in ordered]


def can_be_ordered(marks: Sequence[Mark]) -> bool:
    """Whether the marks share a scale: "T1" and "6 months" do not."""
    return len({mark.timed for mark in marks if mark != BASELINE}) <= 1


def find_months(visits: Sequence[Visit], given: Sequence[float] | None, account: Account) -> tuple[float, ...]:
    """The month of each visit. Where the first is called baseline, the months given may leave out its 0."""
    labels = listing(label for label, _ in visits)
    marks = [mark for _, mark in visits if mark]
    values = tuple(mark.value for mark in marks)
    from_zero = len(marks) == len(visits) and values[0] == 0 and all(a < b < 1e4 for a, b in pairwise(values))
    counted = are_counts(marks[1:])
    stated = from_zero and not counted and all(mark.timed for mark in marks)
    written = written_months(values)

    if given is None:
        if stated:
            account.notes.append(f"The visits {labels} are taken to be at months {written} (--months changes it).")
            return values
        text = f"At which month was each of the {len(visits)} visits ({labels})? The first is baseline."
        raise OpenQuestions(Question("months", text, suggestion=written if from_zero and not counted else None))
    if len(given) == len(visits) - 1 and given[0] > 0 and visits[0][1] == BASELINE:
        account.notes.append(f"The months given are those after {quote(visits[0][0])}, which is month 0.")
        given = (0.0, *given)
    if len(given) != len(visits):
        text = f"There are {len(visits)} visits ({labels}) but {len(given)} months. Give one for each visit."
        raise OpenQuestions(Question("months", text))
    if stated and any(abs(month - own) > 0.5 for month, own in zip(given, values, strict=True)):
        account.guesses.append(f"The months given replace the file's own, {written}.")
    return tuple(given)


def are_counts(marks: Sequence[Mark]) -> bool:
    """Whether the marks run 1, 2, 3, and so may only number the visits."""
    return [mark.count if mark.timed else mark.value for mark in marks] == list(range(1, len(marks) + 1))


def months_by_name(
    visits: Sequence[Visit], some: Sequence[Visit], their_months: Sequence[float]
) -> tuple[float, ...] | None:
    """The months of all `visits`, if the months given for `some` of them show that the labels are months."""
    months = tuple(mark.value for _, mark in visits if mark)
    agree = [mark.value for _, mark in some if mark] in (list(their_months), [0, *their_months])
    return months if agree and len(months) == len(visits) else None


def written_months(months: Iterable[float]) -> str:
    return ",".join(f"{month:g}" for month in months)


def _too_many(column: Column, count: int) -> InputError:
    return InputError(
        f"Column {quote(column.name)} holds {count:,} different visits; the limit is {MAX_VISITS}. It should give the "
        "scheduled visit, not the day it took place. Choose another column (--time), or the visits to keep (--visits)."
    )
