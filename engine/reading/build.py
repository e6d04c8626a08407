"""From a table and its mapping to a validated trial."""

from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from engine.errors import InputError
from engine.reading.arms import row_keys
from engine.reading.mapping import TrialMapping
from engine.reading.options import OpenQuestions
from engine.reading.outcomes import read_outcomes
from engine.reading.table import Table, cell_text, fold, natural_order, quote
from engine.reading.visits import label_key, visit_key
from engine.trial.trial import MAX_PEOPLE, Arm, Trial
from engine.types import BoolArray, FloatArray, IntArray

# Row codes below zero: the cell is empty, or holds a visit that the user chose to leave out.
EMPTY, LEFT_OUT = -1, -2
_NO_ID = ("", ".", "na", "n/a", "#n/a", "nan", "null", "-9", "-99", "-999", "-9999")


@dataclass(frozen=True, eq=False)
class Reading:
    """A trial with the account of how it was read. `notes` says what was inferred or left out."""

    trial: Trial
    table: Table
    mapping: TrialMapping
    notes: tuple[str, ...]

    @property
    def arm_codes(self) -> dict[str, str]:
        """From each arm's code in the file to its name in the trial, control first."""
        return dict(self.mapping.arms)


def build_trial(table: Table, mapping: TrialMapping) -> Reading:
    """Read the cells. Raises `OpenQuestions` while something must be asked, and `InputError` for a fault."""
    if mapping.questions:
        raise OpenQuestions(*mapping.questions)
    assert mapping.arm and mapping.months
    options = mapping.options
    person = _people(table, mapping)
    outcomes = read_outcomes(table, mapping.utility, mapping.cost, options)
    has_values = ~np.isnan(np.hstack([outcomes.utility, outcomes.cost])).all(axis=1)
    arm_index = {fold(code): index for index, code in enumerate(mapping.arms)}
    arm = np.array([arm_index.get(key, EMPTY) for key in row_keys(table, table[mapping.arm], options)])
    if mapping.id:
        _require(table, mapping.id, (person == EMPTY) & (has_values | (arm != EMPTY)), "person")
    else:
        person = np.where(has_values | (arm != EMPTY), person, EMPTY)
    arm_of_person = _arm_of_each_person(table, mapping, person, arm)

    shape = len(arm_of_person), len(mapping.months)
    utility, cost = np.full(shape, np.nan), np.full(shape, np.nan)
    visit = _visits(table, mapping) if mapping.time else np.zeros_like(person)
    rows = np.flatnonzero((person != EMPTY) & (visit >= 0))
    _refuse_repeats(table, mapping, rows, person * shape[1] + visit)
    if mapping.time:
        _require(table, mapping.time, (visit == EMPTY) & has_values, "visit")
        utility[person[rows], visit[rows]] = outcomes.utility[rows, 0]
        cost[person[rows], visit[rows]] = outcomes.cost[rows, 0]
        _refuse_repeated_totals(mapping, utility, cost)
    else:
        utility[person[rows]] = outcomes.utility[rows]
        cost[person[rows], -len(mapping.cost) :] = outcomes.cost[rows]

    trial = Trial(
        mapping.months,
        tuple(
            Arm(n, utility[arm_of_person == i], cost[arm_of_person == i]) for i, n in enumerate(mapping.arms.values())
        ),
        name=options.name or cell_text(PurePath(table.filename).stem) or "Trial",
        currency=options.currency or outcomes.currency or "£",
        simulated=options.simulated,
    )
    notes = [*mapping.notes, *outcomes.notes]
    if left_out := int((visit == LEFT_OUT).sum()):
        notes.append(f"Rows of other visits ({left_out:,}) are left out.")
    if not trial.has_baseline_cost:
        notes.append("No baseline cost was collected.")
    if not (options.currency or outcomes.currency):
        notes.append("Costs are shown in £ (--currency changes it).")
    return Reading(trial, table, mapping, tuple(notes))


def _people(table: Table, mapping: TrialMapping) -> IntArray:
    """Each row's person, numbered in the order of their ids so that the order of rows does not matter."""
    texts = table[mapping.id].texts if mapping.id else list(map(str, table.rows))
    keys = {text: fold(text) for text in set(texts) if text.casefold() not in _NO_ID}
    distinct = set(keys.values())
    if len(distinct) > MAX_PEOPLE:
        raise InputError(f"The trial has {len(distinct):,} people; the limit is {MAX_PEOPLE:,}.")
    number = {key: index for index, key in enumerate(sorted(distinct, key=natural_order))}
    return np.array([number[keys[text]] if text in keys else EMPTY for text in texts])


def _visits(table: Table, mapping: TrialMapping) -> IntArray:
    column = table[mapping.time or ""]
    index = {label_key(column, label): position for position, label in enumerate(mapping.visits)}
    of_text = {text: index.get(visit_key(column, text), LEFT_OUT) for text in set(column.texts)}
    keys = row_keys(table, column, mapping.options)
    return np.array([of_text[text] if key else EMPTY for text, key in zip(column.texts, keys, strict=True)])


def _arm_of_each_person(table: Table, mapping: TrialMapping, person: IntArray, arm: IntArray) -> IntArray:
    """One row is enough to give a person's arm, as in databases that record it only at baseline."""
    assert mapping.arm
    rows = np.flatnonzero((person != EMPTY) & (arm != EMPTY))
    people, first = np.unique(person[rows], return_index=True)
    first_row = np.full(person.max() + 1, EMPTY)
    first_row[people] = rows[first]
    _require(table, mapping.arm, (person != EMPTY) & (first_row[person] == EMPTY), "arm")
    for row in rows[arm[rows] != arm[first_row[person[rows]]]][:1]:
        earlier, texts = first_row[person[row]], table[mapping.arm].texts
        raise InputError(
            f"Person {_who(table, mapping, row)} is in two arms: column {quote(mapping.arm)} has "
            f"{quote(texts[earlier])} in row {table.rows[earlier]} and {quote(texts[row])} in row {table.rows[row]}. "
            "Give each person one arm, and an id that nobody in another arm shares."
        )
    return np.where(first_row == EMPTY, EMPTY, arm[first_row])


def _require(table: Table, column: str, lacking: BoolArray, what: str) -> None:
    if lacking.any():
        place = table.place(int(lacking.argmax()), column)
        raise InputError(f"{place} does not say which {what} this is. Fill it in, or delete the row.")


def _refuse_repeats(table: Table, mapping: TrialMapping, rows: IntArray, slot: IntArray) -> None:
    _, first, group = np.unique(slot[rows], return_index=True, return_inverse=True)
    for index in np.flatnonzero(first[group] != np.arange(len(rows)))[:1]:
        earlier, row = rows[first[group[index]]], rows[index]
        visit = f" at visit {quote(table[mapping.time].texts[row])}" if mapping.time else ""
        raise InputError(
            f"Person {_who(table, mapping, row)} (column {quote(mapping.id or '')}) appears twice{visit}, in rows "
            f"{table.rows[earlier]} and {table.rows[row]}. Remove the duplicate, or correct the id."
        )


def _refuse_repeated_totals(mapping: TrialMapping, utility: FloatArray, cost: FloatArray) -> None:
    """A person's total copied to each of their rows would be counted once for every visit."""
    for name, values, option in ((mapping.utility[0], utility, "utility"), (mapping.cost[0], cost, "cost")):
        repeated = values[(~np.isnan(values)).sum(axis=1) > 1]
        low, high = np.fmin.reduce(repeated, axis=1), np.fmax.reduce(repeated, axis=1)
        if not getattr(mapping.options, option) and (low == high).all() and len(np.unique(low)) >= 10:
            raise InputError(
                f"Column {quote(name)} is the same at every visit for each person, so it seems to hold only totals. "
                f"Dropsense needs the {option} at each visit. If this is it, choose it yourself (--{option})."
            )


def _who(table: Table, mapping: TrialMapping, row: int) -> str:
    return quote(table[mapping.id or ""].texts[row])
