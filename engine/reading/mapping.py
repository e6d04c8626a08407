"""How a table's columns make a trial: what was given, what was inferred, and what must still be asked."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from engine.errors import InputError
from engine.reading.account import DEATHS, TOPICS, Account, named_by
from engine.reading.arms import find_arms, find_control, name_arms
from engine.reading.columns import check_distinct, existing, given_columns, is_wide, role_column
from engine.reading.deaths import indicator, indicator_months, named_indicators
from engine.reading.long import long_costs, long_effects, long_months, long_schedule, visit_column
from engine.reading.names import BASELINE, role_of
from engine.reading.options import PERSON_COLUMNS, PERSON_LISTS, OpenQuestions, Question, ReadOptions
from engine.reading.outcomes import rough_numbers
from engine.reading.schedule import Series, wide_schedule
from engine.reading.table import Table, listing, quote
from engine.reading.wide import wide_costs, wide_effects


@dataclass
class TrialMapping:
    """A reading of a table, complete once `questions` is empty. What is not yet known is None or empty.

    In a wide table, `utility` followed by `qalys` has one column for each of `effect_months`. In a long one, `visits`
    are the last of `months`, since baseline may have no rows. `arms` goes from each arm's code in the file to its name,
    with the control first once that is known.
    """

    account: Account
    layout: Literal["long", "wide"]
    id: str | None = None
    arm: str | None = None
    time: str | None = None
    utility: tuple[str, ...] = ()
    qalys: tuple[str, ...] = ()
    baseline_utility: str | None = None  # In a long table: a column of its own.
    parts: tuple[Series, ...] = ()
    one_off_cost: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    cluster: str | None = None
    death_time: str | None = None
    died: tuple[str, ...] = ()
    followed_until: str | None = None
    randomisation_date: str | None = None
    reason: str | None = None
    visits: tuple[str, ...] = ()
    cost_only_visits: tuple[str, ...] = ()
    months: tuple[float, ...] | None = None
    effect_months: tuple[float, ...] = ()
    control: str | None = None
    arms: dict[str, str] = field(default_factory=dict)
    ignored: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()

    @property
    def options(self) -> ReadOptions:
        return self.account.options

    @property
    def cost(self) -> tuple[str, ...]:
        return tuple(name for part in self.parts for name in part.columns)

    @property
    def roles(self) -> dict[str, tuple[str, ...]]:
        """The columns in use, by the option that names them."""
        roles = ("id", "arm", "time", "baseline_utility", "utility", "qalys", "cost", "one_off_cost")
        found = {role: getattr(self, role) for role in (*roles, "covariates", "died", *PERSON_COLUMNS)}
        return {role: (names,) if isinstance(names, str) else names for role, names in found.items() if names}

    @contextmanager
    def asking(self, option: str, table: Table) -> Iterator[None]:
        """Turn an obstacle into a question, and carry on."""
        try:
            yield
        except OpenQuestions as error:
            self.questions = tuple(dict.fromkeys((*self.questions, *error.questions)))
        except InputError as error:
            self.questions += (Question(option, str(error), table.names, is_fault=True),)


def infer_mapping(table: Table, options: ReadOptions | None = None) -> TrialMapping:
    """Work out all that can be worked out. Every obstacle becomes a question, so a form can show them together."""
    options = options or ReadOptions()
    if not table.rows:
        raise InputError("The table has column names but no rows of data.")
    table = replace(table, set_aside=frozenset([*named_by(options.ignore, table.names), *_spoken_for(table, options)]))
    account = Account(options, [*table.notes], [*table.guesses])
    mapping = TrialMapping(account, "wide" if is_wide(table, options) else "long")

    if table.rival_sheets:
        text = f"Which holds the trial: {listing(table.rival_sheets)}?"
        mapping.questions += (Question("sheet", text, table.rival_sheets),)
    with mapping.asking("ignore", table):
        for item in options.ignore:
            if item not in TOPICS and not named_by([item], table.names):
                existing(table, item, "ignore")
    with mapping.asking("id", table):
        mapping.id = role_column(table, "id", options, required=mapping.layout == "long")
        if not mapping.id:
            account.notes.append("There is no id column, so each row is taken to be one person.")
    with mapping.asking("arm", table):
        mapping.arm = role_column(table, "arm", options) or ""
        mapping.arms = find_arms(table, table[mapping.arm], options)
        mapping.control = find_control(mapping.arms, mapping.arm, options, account)
        mapping.arms = name_arms(mapping.arms, mapping.control, options)
    with mapping.asking("one_off_cost", table):
        mapping.one_off_cost = given_columns(table, "one_off_cost", options)

    (_map_wide if mapping.layout == "wide" else _map_long)(table, mapping)
    _map_people(table, mapping)

    used = [name for names in mapping.roles.values() for name in names]
    # One status column may say both who died and why the others left.
    repeats = [name for name in used if used.count(name) > 1 + (name == mapping.reason and name in mapping.died)]
    option = next((role for role, names in reversed(mapping.roles.items()) if set(names) & set(repeats)), "cost")
    with mapping.asking(option if option in (*PERSON_COLUMNS, *PERSON_LISTS) else "cost", table):
        check_distinct(repeats)
    mapping.ignored = tuple(name for name in table.names if name not in used)
    return mapping


def _spoken_for(table: Table, options: ReadOptions) -> list[str]:
    """Columns given a part about the person, which no other part may take, unless it has no other candidate."""
    given = [getattr(options, option) or "" for option in PERSON_COLUMNS]
    given += [name for option in PERSON_LISTS for name in getattr(options, option)]
    names = [name for name in map(table.find, filter(None, given)) if name]
    other_roles = {None, *(role_of(name) for name in table.names if name not in names)}
    return [name for name in names if role_of(name) in other_roles or role_of(name) == "time"]


def _map_people(table: Table, mapping: TrialMapping) -> None:
    options = mapping.options
    for option in PERSON_COLUMNS:
        with mapping.asking(option, table):
            setattr(mapping, option, (name := getattr(options, option)) and existing(table, name, option))
    for option in PERSON_LISTS:
        with mapping.asking(option, table):
            setattr(mapping, option, given_columns(table, option, options))
    covariates = dict.fromkeys((*mapping.covariates, *mapping.categorical))
    mapping.covariates = tuple(name for name in covariates if name != mapping.cluster)
    with mapping.asking("covariates", table):
        for name, part in ((mapping.arm, "is the arm"), (mapping.id, "identifies people")):
            if name in mapping.covariates:
                raise InputError(f"Column {quote(name)} {part}, so it cannot be a covariate. Leave it out.")
    with mapping.asking("randomisation_date", table):
        if mapping.randomisation_date and not (mapping.death_time or mapping.followed_until):
            raise InputError("The date of randomisation is used only beside a date of death (--death-time).")
    if not (options.died or options.death_time or options.followed_until or DEATHS in options.ignore):
        names = named_indicators(table, mapping.layout == "wide")
        if names and mapping.months and _are_by_visit(table, mapping, names):
            mapping.died = names
            mapping.account.guesses.append(f"A yes in {listing(names)} is taken to mean dead by that visit.")


def _are_by_visit(table: Table, mapping: TrialMapping, names: tuple[str, ...]) -> bool:
    if mapping.layout == "wide":
        return indicator_months(names, mapping.months or (), mapping.effect_months) is not None
    if not mapping.time or not (mapping.utility or mapping.qalys):
        return False
    # A flag for the whole trial stands beside values from when the person was alive.
    column, effects = table[names[0]], rough_numbers(table[(mapping.qalys or mapping.utility)[0]])
    meaning = indicator(column)
    flagged = effects[[bool(meaning[text]) for text in column.texts]]
    return bool(np.mean((np.abs(flagged) > 0) & (np.abs(flagged) <= 1)) < 0.1)


def _map_wide(table: Table, mapping: TrialMapping) -> None:
    account, effects, parts = mapping.account, None, []
    with mapping.asking("utility", table):
        effects, are_qalys = wide_effects(table, account)
        first_qaly = 1 if are_qalys else len(effects.names)
        mapping.utility, mapping.qalys = tuple(filter(None, effects.names[:first_qaly])), effects.names[first_qaly:]
        mapping.visits = tuple(filter(None, effects.names))
    with mapping.asking("cost", table):
        parts = wide_costs(table, mapping.options)
        if not all(part.is_total for part in parts):
            # Beside costs by visit, a part with no visit is a one-off.
            lone = [part for part in parts if part.is_total and len(part.names) == 1]
            parts = [part for part in parts if part not in lone]
            mapping.one_off_cost = tuple(dict.fromkeys((*mapping.one_off_cost, *(part.names[0] for part in lone))))
        mapping.parts = tuple(Series(part.name, part.names) for part in parts)
    if mapping.options.visits:
        text = "This table has one row per person, so choose its visits by listing the utility and cost columns."
        mapping.questions += (Question("visits", text, is_fault=True),)
    if effects is None:
        return
    with mapping.asking("months", table):
        months, part_months = wide_schedule(effects, parts, account)
        mapping.months = tuple(sorted({*months, *(month for own in part_months for month in own)}))
        mapping.effect_months = months[-len(mapping.visits) :]
        mapping.parts = tuple(replace(part, months=own) for part, own in zip(mapping.parts, part_months, strict=True))
        if len(parts) == 1 and parts[0].is_total and not parts[0].is_given and len(months) > 2:
            account.guesses.append(f"{quote(parts[0].names[-1])} is taken to be the total cost of the whole follow-up.")


def _map_long(table: Table, mapping: TrialMapping) -> None:
    options, account = mapping.options, mapping.account
    with mapping.asking("utility", table):
        mapping.utility, mapping.qalys = long_effects(table, options)
        if mapping.qalys and not options.qalys:
            account.guesses.append(f"{quote(mapping.qalys[0])} is taken to be the QALYs since the visit before.")
        if options.baseline_utility:
            mapping.baseline_utility = existing(table, options.baseline_utility, "baseline_utility")
    with mapping.asking("cost", table):
        mapping.parts = tuple(Series(name, (name,)) for name in long_costs(table, options))
    with mapping.asking("time", table):
        mapping.time = role_column(table, "time", options) or ""
        time = visit_column(table, mapping.time, (*mapping.utility, *mapping.qalys, *mapping.cost))
        visits, cost_only, lacks_baseline = long_schedule(table, time, mapping.qalys, mapping.cost, account)
        mapping.visits, mapping.cost_only_visits = (tuple(label for label, _ in each) for each in (visits, cost_only))
        mapping.months = long_months([("baseline", BASELINE), *visits][not lacks_baseline :], cost_only, account)
