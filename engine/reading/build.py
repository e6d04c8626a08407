"""From a table and its mapping to a validated trial."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath
from typing import Any

import numpy as np

from engine.reading.account import Account, Doubt
from engine.reading.costs import read_costs
from engine.reading.covariates import likely_covariates, read_description
from engine.reading.databases import repeating_rows
from engine.reading.doubts import raise_doubts
from engine.reading.effects import has_any, read_effects
from engine.reading.mapping import TrialMapping
from engine.reading.options import OpenQuestions
from engine.reading.outcomes import read_outcomes
from engine.reading.people import person_ids
from engine.reading.rows import LEFT_OUT, Rows, identify_rows
from engine.reading.survival import living_effects, read_survival
from engine.reading.table import Table, cell_text
from engine.trial.record import ReadingRecord
from engine.trial.trial import Arm, Trial


@dataclass(frozen=True, eq=False)
class Reading:
    """A trial with all that went into it. `doubts` are the trial's warnings, with the answers that settle them."""

    trial: Trial
    table: Table
    mapping: TrialMapping
    doubts: tuple[Doubt, ...]
    rows: Rows

    @cached_property
    def ids(self) -> tuple[tuple[str, ...], ...]:
        """Each arm's ids in the trial's order, or their rows' numbers. Neither the trial nor the store has them."""
        return person_ids(self.rows)

    @cached_property
    def likely_covariates(self) -> tuple[str, ...]:
        return likely_covariates(self.rows)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was inferred or left out."""
        return (*self.trial.reading.guesses, *self.trial.reading.notes)

    @property
    def arm_codes(self) -> dict[str, str]:
        """From each arm's code in the file to its name in the trial, control first."""
        return dict(self.mapping.arms)


def build_trial(table: Table, mapping: TrialMapping) -> Reading:
    """Read the cells. Raises `OpenQuestions` while something must be asked, and `InputError` for a fault."""
    if mapping.questions:
        raise OpenQuestions(*mapping.questions)
    options, so_far = mapping.options, mapping.account
    account = Account(options, [*so_far.notes], [*so_far.guesses], [*so_far.doubts])
    utilities = (*mapping.roles.get("baseline_utility", ()), *mapping.utility)
    outcomes = read_outcomes(table, utilities, mapping.qalys, (*mapping.cost, *mapping.one_off_cost), account)
    by_visit = [outcomes.values[name] for name in (*mapping.utility, *mapping.qalys, *mapping.cost)]
    has_values = has_any(np.array(by_visit))
    rows = identify_rows(table, mapping, has_values)
    effects, has_effect = read_effects(rows, outcomes.values, account)
    survival = read_survival(rows, outcomes.values, effects, account)
    effects = living_effects(rows, survival, effects, has_effect)
    costs = read_costs(rows, outcomes.values, survival, account)
    description = read_description(rows, account)

    months, kept = np.array(mapping.months), has_effect | ~costs.emptied
    arrays = [each[:, kept] for each in (effects, costs.whole, costs.known)]
    about = {
        "covariates": description.values,
        "cluster": description.cluster,
        "reason": description.reason,
        "death_month": survival.death_month,
        "followed_until": survival.followed_until,
    }

    def arm(index: int, name: str) -> Arm:
        own: dict[str, Any] = {field: values[rows.arm == index] for field, values in about.items()}
        return Arm(name, *(values[rows.arm == index] for values in arrays), **own)

    trial = Trial(
        tuple(months[kept]),
        tuple(arm(*each) for each in enumerate(mapping.arms.values())),
        name=options.name or cell_text(PurePath(table.filename).stem) or "Trial",
        currency=options.currency or outcomes.currency or "£",
        simulated=options.simulated,
        utility_months=None if has_effect[kept].all() else tuple(months[has_effect]),
        cost_months=None if costs.collected[kept][1:].all() else tuple(months[costs.collected]),
        period_qalys=bool(mapping.qalys),
        covariates=description.covariates,
        reasons=description.reasons,
    )
    raise_doubts(rows, trial, costs.whole, account)
    if left_out := int((rows.visit == LEFT_OUT).sum()):
        account.notes.append(f"Rows of other visits ({left_out:,}) are left out.")
    if skipped := int((repeating_rows(table) & ~has_values).sum()):
        account.notes.append(f"Rows of repeating instruments with no outcome ({skipped:,}) are skipped.")
    if not trial.has_baseline_cost:
        account.notes.append("No baseline cost was collected.")
    if not (options.currency or outcomes.currency):
        account.notes.append("Costs are shown in £ (--currency changes it).")
    warnings = tuple(map(str, account.doubts))
    record = ReadingRecord(
        mapping.roles, mapping.ignored, (*account.guesses,), (*account.notes,), warnings, costs.parts
    )
    return Reading(replace(trial, reading=record), table, mapping, tuple(account.doubts), rows)
