"""Which columns hold the person, the arm and the visit, and which names could be outcomes."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError
from engine.reading.names import (
    Mark,
    is_computed,
    is_qaly,
    outcome_name,
    role_of,
    simplify,
    stem_and_mark,
    time_unit,
    written_stem,
)
from engine.reading.numerals import currency_in, is_missing
from engine.reading.options import Offer, OpenQuestions, Question, ReadOptions
from engine.reading.outcomes import NEEDS_SCORING, rough_numbers
from engine.reading.table import Column, Table, fold, listing, quote
from engine.trial.trial import MAX_ARMS, MAX_VISITS

_MEANING = {"id": "says who each row is about", "arm": "holds the trial arm", "time": "says which visit a row is"}
_RANDOMISED = re.compile(r"alloc|random|assign|\brand(?:grp|group|arm|trt)?\b|\bitt\b|planned")
_NOT_THE_ARM = re.compile(r"date|strat|block|site|cent(?:re|er)|year|effect|\bfl(?:ag)?\b")
_MONEY = re.compile(
    r"cost|^c (?!reactive|peptide|section)\D|price|spend|expen[ds]|\bcharges?\b|\bfees?\b|kosten|co[uû]ts?\b"
)
_NOT_SPENDING = re.compile(r"income|salary|wage|earning|\bunit\b|\bnmb\b|net ?benefit|date")
_SERVICE = re.compile(
    r"hosp|inpat|outpat|admission|drug|medic|\bmeds\b|\bgp\b|surg|intervention|therap|device|\bnhs\b|\bpss\b|care\b"
)
_NOT_AN_AMOUNT = re.compile(r"\b(?:id|no|nr|number|code|days?|time|mins?|minutes|hours|mg|dose)\b")
_DIMENSIONS = (r"mo|mob\w*", r"sc|self ?care", r"ua|usual\w*|activit\w+", r"pd|pain\w*", r"ad|anx\w*")


@dataclass(frozen=True)
class Measure:
    """Columns with one stem: `marked` by visit, and `bare` with no visit in the name. A lower `rank` is surer."""

    stem: str
    rank: int
    marked: list[tuple[str, Mark]]
    bare: list[str]

    @property
    def columns(self) -> list[str]:
        return [*self.bare, *(name for name, _ in self.marked)]

    @property
    def name(self) -> str:
        """What to call it in an option."""
        return self.columns[0] if len(self.columns) == 1 else written_stem(self.columns[0])

    @property
    def has_follow_up(self) -> bool:
        return any(mark.value for _, mark in self.marked)


def role_column(table: Table, role: str, options: ReadOptions, required: bool = True) -> str | None:
    """The id, arm or time column. Of several with usual names, one is taken only if they group the rows alike."""
    if (given := getattr(options, role)) is not None:
        return existing(table, given, role)
    taken = {table.find(name) for name in (options.id, options.arm, options.time) if name}
    found = [name for name in table.candidates if role_of(name) == role and name not in taken]
    if role == "id":
        found = [name for name in found if simplify(name) != "mi id"] or found
    if role == "time":
        found = [name for name in found if len(set(table[name].cells)) <= 3 * MAX_VISITS] or found
        found.sort(key=lambda name: time_unit(name) is None)
    if role == "arm":
        found = found or [name for name in table.candidates if looks_randomised(table[name])]
        found.sort(key=lambda name: not table[name].labels and table[name].texts[0].isdigit())
    if found and all(group_alike(table, found[0], name) for name in found[1:]):
        return found[0]
    if not found and not required:
        return None
    text = f"Which column {_MEANING[role]}? " + ("It could be" if found else "The columns are")
    raise OpenQuestions(Question(role, f"{text} {listing(found or table.names)}.", tuple(found or table.names)))


def looks_randomised(column: Column) -> bool:
    """Whether a column could be the arm as randomised, such as `numalloc`."""
    words = simplify(column.name)
    if not _RANDOMISED.search(words) or _NOT_THE_ARM.search(words):
        return False
    return 2 <= len({fold(text) for text in set(column.texts) if not is_missing(text)}) <= MAX_ARMS


def is_wide(table: Table, options: ReadOptions) -> bool:
    """Whether each person has one row, with columns for each visit."""
    if options.time is not None or max(len(options.utility), len(options.cost), len(options.qalys)) > 1:
        return options.time is None
    roles = list(map(role_of, table.candidates))
    if "time" not in roles and any(len(m.marked) > 1 for m in measures(table, "utility")):
        return True
    ids = [name for name, role in zip(table.candidates, roles, strict=True) if role == "id"]
    ids = [name for name in [table.find(options.id)] if name] if options.id else ids
    if ids:
        by_visit = any(measure.marked for outcome in ("cost", "utility") for measure in measures(table, outcome))
        return all(is_mostly_distinct(table[name]) for name in ids) and (
            "time" not in roles or by_visit or bool(options.qalys or measures(table, "qalys"))
        )
    return "time" not in roles


def is_mostly_distinct(column: Column) -> bool:
    return len(set(filter(None, column.texts))) > 0.9 * sum(map(bool, column.texts))


def measures(table: Table, outcome: str) -> list[Measure]:
    """What the names offer as "utility", "cost" or "qalys"."""
    if outcome == "qalys":
        return by_stem(filter(is_qaly, table.candidates))
    return by_stem(name for name in table.candidates if (parsed := outcome_name(name)) and parsed.outcome == outcome)


def possible_costs(table: Table) -> list[Measure]:
    """All that could be money spent, by its name and its values: far more than is ever used unasked."""
    found = by_stem(name for name in table.candidates if not is_computed(name) and not role_of(name))
    return [measure for measure in found if any(_could_be_cost(table[name]) for name in measure.columns)]


def _could_be_cost(column: Column) -> bool:
    words, parsed = simplify(column.name), outcome_name(column.name)
    is_money = _MONEY.search(words) or currency_in(column.name.replace("_", " ").upper())
    is_named = is_money or (parsed and parsed.outcome == "cost")
    if _NOT_SPENDING.search(words) or not (is_named or (_SERVICE.search(words) and not _NOT_AN_AMOUNT.search(words))):
        return False
    # A flag is no cost, and a count of visits to a service seldom reaches the hundreds.
    values = rough_numbers(column)
    return bool((values > 1).any() if is_named else np.median(values[values > 0].tolist() or [0]) >= 100)


def by_stem(names: Iterable[str]) -> list[Measure]:
    groups = defaultdict(list)
    for name in names:
        stem, mark = stem_and_mark(name)
        groups[stem].append((name, mark))
    return [
        Measure(
            stem,
            parsed.rank if (parsed := outcome_name(members[0][0])) else 9,
            sorted(((name, mark) for name, mark in members if mark), key=lambda member: member[1].value),
            [name for name, mark in members if not mark],
        )
        for stem, members in groups.items()
    ]


def surest(found: list[Measure]) -> list[Measure]:
    best = min((measure.rank for measure in found), default=0)
    return [measure for measure in found if measure.rank == best]


def which_columns(
    table: Table, outcome: str, asked: str, found: Sequence[str], parts: Sequence[Measure] = ()
) -> OpenQuestions:
    """The question to raise when the names do not settle an outcome. `parts` could be added up instead."""
    if outcome == "utility" and (responses := _eq5d_dimensions(table)):
        text = f"The file has {listing(responses, 5)} but no utility. {NEEDS_SCORING}"
        return OpenQuestions(Question(outcome, text, table.names, is_fault=True))
    names = tuple(found or [name for part in parts for name in part.columns] or table.names)
    text = f"{asked} {'The likely ones are' if found or parts else 'The columns are'} {listing(names)}."
    stems = tuple(part.name for part in parts if "tot" not in part.stem)
    label = f"{'Add up' if len(stems) > 1 else 'Use'} {listing(stems)}"
    return OpenQuestions(Question(outcome, text, names, offer=Offer(label, "cost_parts", stems) if stems else None))


def _eq5d_dimensions(table: Table) -> list[str]:
    patterns = [re.compile(rf"(?:\b|eq5d|[35]l)(?:{dimension})\d*\b") for dimension in _DIMENSIONS]
    found = [next((name for name in table.names if pattern.search(simplify(name))), "") for pattern in patterns]
    return found if all(found) else []


def given_columns(table: Table, option: str, options: ReadOptions) -> tuple[str, ...]:
    names = getattr(options, option)
    # One column whose name has a comma in it arrives as a list.
    whole = [own for own in table.names if len(names) > 1 and "," in own and simplify(own) == simplify(" ".join(names))]
    return tuple(whole[:1]) or tuple(existing(table, name, option) for name in names)


def existing(table: Table, name: str, option: str) -> str:
    if (found := table.find(name)) is None:
        text = f"There is no column {quote(name)}. The columns are {listing(table.names, 30)}."
        raise OpenQuestions(Question(option, text, table.names))
    return found


def group_alike(table: Table, first: str, second: str) -> bool:
    pairs = {(fold(a), fold(b)) for a, b in set(zip(table[first].texts, table[second].texts, strict=True))}
    return len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})


def check_distinct(names: Sequence[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"Column {quote(name)} is chosen twice. Each column can play only one part.")
