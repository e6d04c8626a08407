"""Costs by person and visit: parts added up, one-off amounts, totals and running totals."""

from dataclasses import dataclass, replace

import numpy as np

from engine.errors import InputError
from engine.reading.account import HORIZON, REPEATED_COST, RUNNING_TOTALS, Account
from engine.reading.effects import at_visit, has_any, is_copied_total
from engine.reading.names import simplify
from engine.reading.options import Offer, OpenQuestions, Question
from engine.reading.rows import Rows
from engine.reading.schedule import Series
from engine.reading.survival import Survival, after_death
from engine.reading.table import listing, quote
from engine.reading.visits import written_months
from engine.trial.record import CostPart
from engine.types import BoolArray, FloatArray

# So many rises with no fall would come by chance about once in four thousand times.
_TELLING_RISES = 12
_PENNY = 0.011


@dataclass(frozen=True, eq=False)
class Costs:
    """`whole` and `known` have shape (people, visits). `emptied` marks visits whose known costs went to another."""

    whole: FloatArray
    known: FloatArray
    collected: BoolArray
    emptied: BoolArray
    parts: tuple[CostPart, ...]


@dataclass(frozen=True, eq=False)
class _Part:
    name: str
    values: FloatArray  # (people, visits)
    collected: BoolArray  # (visits,)
    one_off: bool = False

    @property
    def lacking(self) -> BoolArray:
        return np.isnan(self.values) & self.collected


def read_costs(rows: Rows, values: dict[str, FloatArray], survival: Survival, account: Account) -> Costs:
    mapping = rows.mapping
    parts = [(_from_rows if mapping.time else _from_columns)(rows, series, values, account) for series in mapping.parts]
    if mapping.options.cumulative_costs:
        parts = [_by_period(rows, part, series, account) for part, series in zip(parts, mapping.parts, strict=True)]
    elif rising := [part.name for part in parts if _never_falls(part)]:
        text = f"The costs in {listing(rising)} never fall from one visit to the next, so they may be running totals."
        remedy = Offer("Read them as running totals", "cumulative_costs", True)
        account.doubt_unless_ignored(RUNNING_TOTALS, text, remedy)

    parts = [_while_alive(rows, part, series, survival) for part, series in zip(parts, mapping.parts, strict=True)]
    later = np.flatnonzero(np.any([part.collected[1:] for part in parts], axis=0)) + 1
    if not len(later):
        raise InputError(f"There is no cost after baseline in {listing(mapping.cost)}. Choose others (--cost).")
    visits = len(parts[0].collected)
    for name in mapping.one_off_cost:
        amounts = at_visit(rows.by_person(name, values[name]), later[0], visits)
        parts.append(_Part(name, amounts, np.arange(visits) == later[0], one_off=True))
    if len(parts) == 1:
        nothing = np.zeros_like(parts[0].values)
        costs = Costs(parts[0].values, nothing, parts[0].collected, np.zeros(visits, dtype=bool), ())
    else:
        costs = _added_up(
            rows, [_zero_where_it_does_not_apply(rows, part, survival.dead, account) for part in parts], account
        )
    return _up_to_death(costs, survival)


def _while_alive(rows: Rows, part: _Part, series: Series, survival: Survival) -> _Part:
    """Zero past the period of death, where nothing is lacking, and missing after the end of follow-up."""
    past = survival.past_period_of_death(part.collected)
    for person, visit in np.argwhere(past & (part.values > 0))[:1]:
        column = series.columns[series.months.index(survival.months[visit]) if series.months else 0]
        raise after_death(rows.place(person, visit, column), part.values[person, visit], survival, person, visit)
    return replace(part, values=np.where(past, 0, np.where(survival.unfollowed, np.nan, part.values)))


def _up_to_death(costs: Costs, survival: Survival) -> Costs:
    """A part with a longer period than the others may report later; it belongs to the period of death."""
    past = survival.past_period_of_death(costs.collected)
    late = np.where(past, costs.whole - costs.known, 0).sum(axis=1, keepdims=True)
    whole = np.where(survival.dead, costs.whole + late, costs.whole)
    return replace(costs, whole=np.where(past | survival.unfollowed, np.nan, whole))


def _from_columns(rows: Rows, series: Series, values: dict[str, FloatArray], _: Account) -> _Part:
    months = list(rows.mapping.months or ())
    placed = np.full((len(rows.arm), len(months)), np.nan)
    for name, month in zip(series.columns, series.months, strict=True):
        placed[:, months.index(month)] = rows.by_person(name, values[name])
    collected = np.isin(months, series.months)
    collected[0] &= not np.isnan(placed[:, 0]).all()
    return _Part(series.name, placed, collected)


def _from_rows(rows: Rows, series: Series, values: dict[str, FloatArray], account: Account) -> _Part:
    name, options, months = series.name, account.options, list(rows.mapping.months or ())
    placed, given = rows.by_visit(values[name]), options.cost_months
    if given and not set(given) <= set(months):
        raise InputError(f"The costs' months must be among the visits', {written_months(months)}.")
    is_copied, is_alone = is_copied_total(placed), len(rows.mapping.parts) == 1
    if is_copied or np.isnan(placed[:, 1:]).all():
        if (given and len(given) == 1) or ("tot" in simplify(name) and not given):
            placed = at_visit(rows.by_person(name, values[name]), months.index((given or months)[-1]), len(months))
            account.guesses.append(f"{quote(name)} has one value for each person, taken to be their total cost.")
        elif is_copied and not given:
            text = f"Column {quote(name)} is the same at every visit for each person, so it seems to hold only totals."
            once = Offer("Count it once", "cost_months", f"{months[-1]:g}")
            if not (options.cost or options.cost_parts):
                raise OpenQuestions(
                    Question("cost", f"{text} Is it the cost at each visit?", (name,), name, offer=once)
                )
            text += "" if is_alone else " If so, it is a one-off cost (--one-off-cost)."
            account.doubt_unless_ignored(REPEATED_COST, text, once if is_alone else None)
    elif not is_alone and rows.is_one_amount(values[name]).all() and ((placed > 0).sum(axis=1) > 1).any():
        account.guesses.append(f"{quote(name)} repeats one amount for each person, which is counted at every visit.")

    collected = has_any(placed)
    if given:
        for person, visit in np.argwhere(~np.isnan(placed[:, 1:]) & ~np.isin(months[1:], given))[:1] + np.array([0, 1]):
            raise InputError(
                f"{rows.place(person, visit, name)} holds a cost at month {months[visit]:g}, which is not among the "
                "costs' months. Add it to them (--cost-months): no cost is dropped."
            )
        collected[1:] |= np.isin(months[1:], given) & is_alone
    return _Part(name, placed, collected)


def _never_falls(part: _Part) -> bool:
    steps = np.diff(part.values[:, 1:][:, part.collected[1:]], axis=1)
    rises, falls = (steps > _PENNY).sum(), (steps < -_PENNY).sum()
    # A slip or two in typing should not hide it, and a price that is higher at the later visit is no sign of it.
    return bool(len(np.unique(steps[steps > _PENNY])) >= _TELLING_RISES and falls <= rises // 50)


def _by_period(rows: Rows, part: _Part, series: Series, account: Account) -> _Part:
    """From running totals to the cost of each period."""
    ends, baseline = np.flatnonzero(part.collected[1:]) + 1, part.values[:, 0]
    totals, months = part.values[:, ends], np.array(rows.mapping.months)[[0, *ends]]
    for person, step in np.argwhere(totals < np.fmax.accumulate(totals, axis=1) - _PENNY)[:1]:
        column = series.columns[series.months.index(months[step + 1]) if series.months else 0]
        raise InputError(
            f"{rows.place(person, ends[step], column)} is lower than at an earlier visit, which a running total cannot "
            "be. Correct it, or do not read the costs as running totals (--cumulative-costs)."
        )
    start = np.zeros(len(totals))
    if (baseline > 0).any():
        is_included = not (totals < baseline[:, None] - _PENNY).any()
        start = baseline if is_included else start
        verdict = "include the baseline cost, since none is below it" if is_included else "start after baseline"
        account.guesses.append(f"The running totals in {quote(part.name)} are taken to {verdict}.")
    totals = np.column_stack([start, totals])
    # After a missed visit the next total still says what was spent, though not when.
    is_gap = np.isnan(totals) & np.logical_or.accumulate(~np.isnan(totals[:, ::-1]), axis=1)[:, ::-1]
    for person in (bridged := np.flatnonzero(is_gap[:, 1:].any(axis=1))):
        seen = ~np.isnan(totals[person])
        totals[person] = np.interp(months, months[seen], totals[person, seen], left=np.nan, right=np.nan)
    if len(bridged):
        account.notes.append(f"Running totals that skip a visit ({len(bridged):,}) are spread evenly over the gap.")
    values, collected = part.values.copy(), part.collected.copy()
    values[:, ends] = np.maximum(np.diff(totals, axis=1), 0).round(8)
    if not (baseline > 0).any():
        values[:, 0], collected[0] = np.nan, False
    return replace(part, values=values, collected=collected)


def _zero_where_it_does_not_apply(rows: Rows, part: _Part, dead: BoolArray, account: Account) -> _Part:
    """The intervention's cost is often left empty for the controls."""
    values = part.values.copy()
    for index, arm in enumerate(rows.mapping.arms.values()):
        if np.isnan(values[(rows.arm == index)[:, None] & ~dead]).all():
            values[np.ix_(rows.arm == index, part.collected)] = 0
            account.guesses.append(f"{quote(part.name)} is empty for everyone in {quote(arm)}, and is taken to be 0.")
    return replace(part, values=values)


def _added_up(rows: Rows, parts: list[_Part], account: Account) -> Costs:
    # Without an id column, an empty row is numbered like a person but has no arm.
    real = rows.arm >= 0
    lacking = np.array([part.lacking & real[:, None] for part in parts])  # (parts, people, visits)
    amounts = np.nan_to_num([part.values for part in parts])
    scheduled = np.array([part.collected for part in parts])
    is_known = np.array([not own[:, 1:].any() for own in lacking])
    summaries = tuple(_summary(rows, part, own) for part, own in zip(parts, lacking, strict=True))
    if is_known.all():
        is_known[:] = False  # Nothing will be shifted, so the model may as well learn from the whole cost.

    collected = np.append(scheduled[:, 0].any(), scheduled[~is_known, 1:].any(axis=0))
    known, emptied = amounts[is_known].sum(axis=0), scheduled.any(axis=0) & ~collected
    later = np.flatnonzero(collected[1:]) + 1
    # A visit with known costs alone would make those who have left seem to be still there.
    for visit in np.flatnonzero(emptied):
        known[:, later[min(int(np.searchsorted(later, visit)), len(later) - 1)]] += known[:, visit]
        known[:, visit] = 0
    whole = np.where(lacking.any(axis=0) | ~collected, np.nan, amounts[~is_known].sum(axis=0) + known)

    names = np.array([part.name for part in parts], dtype=object)
    if is_known.any():
        account.notes.append(f"Known for everyone, and so never shifted: {listing(names[is_known])}.")
    if emptied.any():
        months = written_months(np.array(rows.mapping.months)[emptied])
        account.notes.append(f"The known costs at months {months} are counted in the periods of the other costs.")
    if len({part.collected[1:].tobytes() for part in parts if not part.one_off}) > 1:
        account.guesses.append("The parts of the cost have different visits. Each is counted at its own, and no other.")
    last = np.flatnonzero(scheduled.any(axis=0))[-1]
    if short := [part.name for part in parts if part.collected[1:].sum() > 1 and not part.collected[last]]:
        account.doubt_unless_ignored(HORIZON, f"The costs in {listing(short)} stop before the other parts do.")
    has_some = (scheduled[:, None] & ~lacking)[~is_known].any(axis=0)
    if (partial := np.asarray(lacking.any(axis=0) & has_some)).any():
        account.guesses.append(
            f"A visit's cost is missing if one of its parts is. That sets aside the other parts at {partial.sum():,} "
            f"of the visits, for {partial.any(axis=1).sum():,} of the people."
        )
    return Costs(whole, known, collected, emptied, summaries)


def _summary(rows: Rows, part: _Part, lacking: BoolArray) -> CostPart:
    later = np.ma.masked_invalid(part.values[:, 1:])
    means = (np.ma.filled(later[rows.arm == arm].mean(axis=0), 0).sum() for arm in range(len(rows.mapping.arms)))
    return CostPart(part.name, tuple(map(float, means)), int(lacking[:, 1:].any(axis=1).sum()), part.one_off)
