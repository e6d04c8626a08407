"""How a table's columns make a trial: what was given, what was inferred, and what must still be asked."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

from engine.errors import InputError
from engine.reading.arms import find_arms, find_control, name_arms
from engine.reading.columns import check_distinct, is_wide, long_outcome, role_column, wide_outcomes
from engine.reading.options import OpenQuestions, Question, ReadOptions
from engine.reading.table import Table, listing
from engine.reading.visits import Visit, find_months, find_visits


@dataclass(frozen=True)
class TrialMapping:
    """A reading of a table, complete once `questions` is empty. What is not yet known is None or empty.

    In a wide table `utility` and `cost` hold one column per visit, and `cost` one fewer when baseline has none.
    `arms` goes from each arm's code in the file to its name, with the control first once that is known.
    """

    options: ReadOptions
    layout: Literal["long", "wide"]
    id: str | None = None
    arm: str | None = None
    time: str | None = None
    utility: tuple[str, ...] = ()
    cost: tuple[str, ...] = ()
    visits: tuple[str, ...] = ()
    months: tuple[float, ...] | None = None
    control: str | None = None
    arms: dict[str, str] = field(default_factory=dict)
    ignored: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()


def infer_mapping(table: Table, options: ReadOptions | None = None) -> TrialMapping:
    """Work out all that can be worked out. Every obstacle becomes a question, so a form can show them together."""
    options = options or ReadOptions()
    if not table.rows:
        raise InputError("The table has column names but no rows of data.")
    wide = is_wide(table, options)
    found: dict[str, Any] = {}
    notes: list[str | None] = [*table.notes]
    questions: list[Question] = []

    @contextmanager
    def asking(option: str) -> Iterator[None]:
        try:
            yield
        except OpenQuestions as error:
            questions.extend(error.questions)
        except InputError as error:
            questions.append(Question(option, str(error), table.names, is_fault=True))

    if table.rival_sheets:
        questions.append(
            Question("sheet", f"Which holds the trial: {listing(table.rival_sheets)}?", table.rival_sheets)
        )
    with asking("id"):
        found["id"] = role_column(table, "id", options, required=not wide)
        notes.append(None if found["id"] else "There is no id column, so each row is taken to be one person.")

    with asking("arm"):
        found["arm"] = arm = role_column(table, "arm", options) or ""
        found["arms"] = arms = find_arms(table, table[arm], options)
        found["control"], note = find_control(arms, arm, options)
        found["arms"] = name_arms(arms, found["control"], options)
        notes.append(note)

    visits: list[Visit] = []
    if wide:
        with asking("utility"):
            visits, found["cost"] = wide_outcomes(table, options)
            found["utility"] = tuple(name for name, _ in visits)
        if options.visits:
            text = "This table has one row per person, so choose its visits by listing the utility and cost columns."
            questions.append(Question("visits", text, is_fault=True))
    else:
        for outcome in ("utility", "cost"):
            with asking(outcome):
                found[outcome] = long_outcome(table, outcome, options)
        with asking("time"):
            found["time"] = time = role_column(table, "time", options) or ""
            visits = find_visits(table, table[time], options)
    if visits:
        with asking("months"):
            found["months"], note = find_months(visits, options)
            notes.append(note)

    used = [found[role] for role in ("id", "arm", "time") if found.get(role)]
    used += [*found.get("utility", ()), *found.get("cost", ())]
    with asking("cost"):
        check_distinct(used)
    return TrialMapping(
        options,
        "wide" if wide else "long",
        visits=tuple(label for label, _ in visits),
        ignored=tuple(name for name in table.names if name not in used),
        notes=tuple(filter(None, notes)),
        questions=tuple(dict.fromkeys(questions)),
        **found,
    )
