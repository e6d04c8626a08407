"""Which columns hold the person, the arm, the visit and the two outcomes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError
from engine.reading.names import BASELINE, Mark, outcome_name, role_of, simplify, split_mark, time_unit
from engine.reading.numerals import read_numeral
from engine.reading.options import OpenQuestions, Question, ReadOptions
from engine.reading.table import Table, cell_text, fold, listing, quote
from engine.reading.visits import Visit, can_be_ordered
from engine.trial.trial import MAX_VISITS
from engine.types import FloatArray

_MEANING = {"id": "says who each row is about", "arm": "holds the trial arm", "time": "says which visit a row is"}
TOTALS_ONLY = (
    "The file seems to hold only totals, one QALY and one cost for each person. Dropsense models dropout visit by "
    "visit, so it needs a utility and a cost at each visit. If the file has those, which are the utility columns?"
)


@dataclass(frozen=True)
class Measure:
    """Columns with one stem: `marked` by visit, and `bare` with no visit in the name."""

    stem: str
    rank: int
    marked: list[tuple[str, Mark]]
    bare: list[str]


def role_column(table: Table, role: str, options: ReadOptions, required: bool = True) -> str | None:
    """The id, arm or time column. Of several with usual names, one is taken only if they group the rows alike."""
    if (given := getattr(options, role)) is not None:
        return _existing(table, given, role)
    taken = {table.find(name) for name in (options.id, options.arm, options.time) if name}
    found = [name for name in table.names if role_of(name) == role and name not in taken]
    if role == "time":
        found = [name for name in found if len(set(table[name].cells)) <= 3 * MAX_VISITS] or found
        found.sort(key=lambda name: time_unit(name) is None)
    if role == "arm":
        found.sort(key=lambda name: not table[name].labels and table[name].texts[0].isdigit())
    if found and all(_group_alike(table, found[0], name) for name in found[1:]):
        return found[0]
    if not found and not required:
        return None
    text = f"Which column {_MEANING[role]}? " + ("It could be" if found else "The columns are")
    raise OpenQuestions(Question(role, f"{text} {listing(found or table.names)}.", tuple(found or table.names)))


def is_wide(table: Table, options: ReadOptions) -> bool:
    """Whether each person has one row, with columns for each visit."""
    if options.time is not None or max(len(options.utility), len(options.cost)) > 1:
        return options.time is None
    roles = list(map(role_of, table.names))
    if "time" not in roles and any(len(m.marked) > 1 for m in _measures(table, "utility")):
        return True
    ids = [name for name, role in zip(table.names, roles, strict=True) if role == "id"]
    ids = [name for name in [table.find(options.id)] if name] if options.id else ids
    if ids:
        return all(len(set(filter(None, table[n].texts))) > 0.9 * sum(map(bool, table[n].texts)) for n in ids) and (
            "time" not in roles or any(measure.marked for measure in _measures(table, "cost"))
        )
    return "time" not in roles


def long_outcome(table: Table, outcome: str, options: ReadOptions) -> tuple[str, ...]:
    """The one utility or cost column of a long table."""
    if given := _given(table, outcome, options):
        if len(given) > 1:
            raise OpenQuestions(Question(outcome, f"A table with a time column needs one {outcome} column.", given))
        return given
    found = [name for measure in _surest([m for m in _measures(table, outcome) if m.bare]) for name in measure.bare]
    if len(found) != 1:
        text = f"Which column holds the {outcome}? " + ("It could be" if found else "The columns are")
        raise OpenQuestions(Question(outcome, f"{text} {listing(found or table.names)}.", tuple(found or table.names)))
    return (found[0],)


def wide_outcomes(table: Table, options: ReadOptions) -> tuple[list[Visit], tuple[str, ...]]:
    """A wide table's utility columns with their marks, and its cost columns: one fewer if baseline has none."""
    utilities, costs = _given(table, "utility", options), _given(table, "cost", options)
    utility_measure = None if utilities else _wide_measure(table, "utility")
    cost_measure = None if costs else _wide_measure(table, "cost")
    # With no visit in its name a column is baseline (E beside Em1), unless it is the sum of the visits.
    bare_is_total = cost_measure is not None and _bare_is_total(table, cost_measure)

    visits: list[Visit] = [(name, _mark_of(name)) for name in utilities]
    if utility_measure:
        visits = [*utility_measure.marked]
        both_are_totals = bare_is_total and utility_measure.stem in ("e", "q", "effect", "effects")
        if len(utility_measure.bare) == 1 and visits[0][1] != BASELINE and not both_are_totals:
            visits.insert(0, (utility_measure.bare[0], BASELINE))
    if not 2 <= len(visits) <= MAX_VISITS:
        text = f"There are utilities for {len(visits)} visits; 2 is the least and the limit is {MAX_VISITS}."
        raise OpenQuestions(Question("utility", f"{text} Which are the utility columns, in order?", table.names))
    if cost_measure:
        costs = _costs_by_visit(visits, cost_measure, bare_is_total)
    if len(costs) not in (len(visits), len(visits) - 1):
        text = f"There are {len(visits)} utility columns ({listing(name for name, _ in visits)}) but the cost columns"
        text += " do not match them. Which are the cost columns, in order? Only baseline may have none."
        raise OpenQuestions(Question("cost", text, table.names))
    return visits, costs


def _costs_by_visit(visits: Sequence[Visit], measure: Measure, bare_is_total: bool) -> tuple[str, ...]:
    """The cost columns in the order of `visits`, or nothing if they are for other visits."""
    by_mark: dict[Mark | None, str] = {mark: name for name, mark in measure.marked}
    marks = [visits[0][1] or BASELINE, *(mark for _, mark in visits[1:])]
    if None in marks and len(by_mark) == len(marks):
        return tuple(by_mark.values())
    if len(measure.bare) == 1 and not bare_is_total:
        by_mark.setdefault(marks[0], measure.bare[0])
    if not all(mark in by_mark for mark in marks[1:]):
        return ()
    return tuple(by_mark[mark] for mark in marks if mark in by_mark) if len(by_mark) <= len(marks) else ()


def _wide_measure(table: Table, outcome: str) -> Measure:
    measures = _measures(table, outcome)
    by_visit = [m for m in measures if any(mark != BASELINE for _, mark in m.marked)]
    found = _surest([m for m in by_visit if len(m.marked) + len(m.bare) > 1] or by_visit)
    # Beside "cost_6", "total_cost_6" may be a running total or may add other costs.
    found += [m for m in by_visit if "tot" in m.stem and len(m.marked) > 1 and found[0].rank == 0]
    if len(found) == 1:
        marks = [mark for _, mark in found[0].marked]
        if len(set(marks)) == len(marks) and can_be_ordered(marks):
            return found[0]
    if outcome == "utility" and not found and any(m.bare for m in _measures(table, "cost")):
        raise OpenQuestions(Question(outcome, TOTALS_ONLY, table.names))
    names = [name for measure in found for name, _ in measure.marked]
    text = f"Which columns hold the {outcome} at each visit, in order? " + ("They could be" if found else "There are")
    raise OpenQuestions(Question(outcome, f"{text} {listing(names or table.names)}.", tuple(names or table.names)))


def _measures(table: Table, outcome: str) -> list[Measure]:
    groups = defaultdict(list)
    for name in table.names:
        if (parsed := outcome_name(name)) and parsed.outcome == outcome:
            # "costs_6" beside "cost_0" is the same measure.
            groups[parsed.stem.replace("costs", "cost"), parsed.rank].append((name, parsed.mark))
    return [
        Measure(
            stem,
            rank,
            sorted(((name, mark) for name, mark in members if mark), key=lambda member: member[1].value),
            [name for name, mark in members if not mark],
        )
        for (stem, rank), members in groups.items()
    ]


def _surest(measures: list[Measure]) -> list[Measure]:
    best = min((measure.rank for measure in measures), default=0)
    return [measure for measure in measures if measure.rank == best]


def _bare_is_total(table: Table, costs: Measure) -> bool:
    if len(costs.bare) != 1 or "tot" in costs.stem:
        return "tot" in costs.stem
    total = _rough_numbers(table, costs.bare[0])
    parts = np.array([_rough_numbers(table, name) for name, _ in costs.marked])
    with np.errstate(invalid="ignore", over="ignore"):
        # The total may leave out baseline, and may be discounted.
        for summed in (parts.sum(axis=0), parts[1:].sum(axis=0)):
            known = (summed > 0) & (total > 0)
            if len(parts) > 1 and known.any() and np.isclose(total[known], summed[known], rtol=0.07).mean() > 0.9:
                return True
    return False


def _rough_numbers(table: Table, name: str) -> FloatArray:
    """The first rows of a column as numbers, NaN for anything else."""
    numerals = (read_numeral(cell_text(cell)) for cell in table[name].cells[:500])
    return np.array([n and (n.comma if n.point is None else n.point) for n in numerals], dtype=np.float64)


def _mark_of(name: str) -> Mark | None:
    parsed = outcome_name(name)
    return parsed.mark if parsed else split_mark(name)[1]


def _given(table: Table, outcome: str, options: ReadOptions) -> tuple[str, ...]:
    names = getattr(options, outcome)
    # One column whose name has a comma in it arrives as a list.
    whole = [own for own in table.names if len(names) > 1 and "," in own and simplify(own) == simplify(" ".join(names))]
    return tuple(whole[:1]) or tuple(_existing(table, name, outcome) for name in names)


def _existing(table: Table, name: str, option: str) -> str:
    if (found := table.find(name)) is None:
        text = f"There is no column {quote(name)}. The columns are {listing(table.names, 30)}."
        raise OpenQuestions(Question(option, text, table.names))
    return found


def _group_alike(table: Table, first: str, second: str) -> bool:
    pairs = {(fold(a), fold(b)) for a, b in set(zip(table[first].texts, table[second].texts, strict=True))}
    return len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})


def check_distinct(names: Sequence[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"Column {quote(name)} is chosen twice. Each column can play only one part.")
