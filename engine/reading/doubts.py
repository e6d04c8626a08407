"""What is left on the table: unused columns that may matter, and a trial that does not look like what was meant."""

import re
from dataclasses import replace

import numpy as np

from engine.reading.account import DEATHS, FIRST_VISIT, HORIZON, OTHER_SHEETS, QALY_NAME, Account, named_by
from engine.reading.columns import Measure, by_stem, looks_randomised, measures, possible_costs
from engine.reading.deaths import death_marks, records_deaths
from engine.reading.names import BASELINE, Mark, is_qaly, simplify, stem_and_mark
from engine.reading.numerals import is_missing
from engine.reading.options import Offer
from engine.reading.outcomes import rough_numbers
from engine.reading.rows import EMPTY, Rows
from engine.reading.table import Table, fold, listing, quote
from engine.reading.visits import label_key, written_months
from engine.trial.trial import Trial
from engine.types import COST, UTILITY, FloatArray, IntArray

_CLUSTER = re.compile(
    r"(?:(?:study|trial|gp|general|recruiting|care|nursing) ?)?"
    r"(?:clust(?:er)?|site|cent(?:re|er)|practice|hospital|clinic|school|ward|village|home|team|therapist|community)"
    r"(?: ?(?:id|no|nr|num|number|code|name))?|redcap data access group"
)
_DEAD_AS_LIVING = (
    "Values missing after a death are filled in as if the person were alive, which overstates their QALYs and costs."
)
# A total may be discounted or rounded.
_TOLERANCE = 1.07


def raise_doubts(rows: Rows, trial: Trial, cost: FloatArray, account: Account) -> None:
    """`cost` is the whole cost, shape (people, visits), with people as in `rows`."""
    table, mapping = rows.table, rows.mapping
    used = set(table.names) - set(mapping.ignored)
    unused = replace(table, set_aside=frozenset(used | set(named_by(account.options.ignore, table.names))))
    _unused_costs(rows, unused, cost, account)
    _randomised_arm(rows, unused, account)
    _baseline(rows, unused, trial, account)
    _schedules(trial, account)
    _deaths(rows, unused, trial, account)
    _clusters(rows, unused, account)
    if named := tuple(filter(is_qaly, () if mapping.qalys else mapping.utility)):
        text = f"The utilities include {listing(named)}. QALYs read as utilities lose their first period to baseline."
        account.doubt_unless_ignored(QALY_NAME, text, Offer("Read them as QALYs", "qalys", named))
    if table.sheets_with_costs:
        sheets = ",".join((table.sheet or "", *table.sheets_with_costs))
        text = f"There seem to be other costs in {listing(table.sheets_with_costs)}, which is not read."
        account.doubt_unless_ignored(OTHER_SHEETS, text, Offer("Join the sheets", "sheet", sheets))


def _subject(names: list[str] | tuple[str, ...], verb: str) -> str:
    return f"Column {quote(names[0])} {verb}s" if len(names) == 1 else f"Columns {listing(names, 6)} {verb}"


def _unused_costs(rows: Rows, unused: Table, cost: FloatArray, account: Account) -> None:
    mapping, options = rows.mapping, account.options
    used_stems = {stem_and_mark(name)[0] for name in mapping.cost}
    # A baseline cost is no part of the total, unless its name says that it is for something else.
    found = [
        m for m in possible_costs(unused) if m.bare or m.has_follow_up or (m.rank > 2 and m.stem not in used_stems)
    ]
    if not found:
        return
    amounts = {measure.stem: _follow_up_sum(rows, measure) for measure in found}
    scheduled = ~np.isnan(cost[:, 1:]).all(axis=0)
    counted = cost[:, 1:][:, scheduled].sum(axis=1)
    parts_sum = sum((amounts[m.stem] for m in found if "tot" not in m.stem), start=np.zeros(len(cost)))
    used_is_total = any("tot" in stem for stem in used_stems) or _mostly(np.abs(parts_sum - counted), 0.01 * counted)

    for measure in found:
        amount, columns = amounts[measure.stem], measure.columns
        is_summary = "tot" in measure.stem or "cum" in measure.stem or (measure.stem in used_stems and measure.bare)
        if is_summary and measure.has_follow_up and "cum" in measure.stem:
            continue
        if is_summary:
            if not _mostly(amount, _TOLERANCE * (counted + np.nan_to_num(cost[:, 0]))):
                text = f"{_subject(columns, 'hold')} more than the costs in use add up to, so a part may be left out."
                account.doubt_unused([measure.name], f"{text} Choose the costs yourself if so (--cost).")
        elif measure.stem in used_stems:
            text = f"{_subject(columns, 'look')} like the cost at another visit, but only those listed count (--cost)."
            account.doubt_unused(columns, text)
        elif not (used_is_total and _mostly(amount, counted + 0.01)):
            if _is_one_off(rows, measure):
                remedy = Offer("Count it once for each person", "one_off_cost", (*options.one_off_cost, *columns))
            else:
                chosen = options.cost_parts if options.cost else options.cost_parts or [p.name for p in mapping.parts]
                remedy = Offer("Add it to each visit's cost", "cost_parts", (*chosen, measure.name))
            account.doubt_unused(
                [measure.name], f"{_subject(columns, 'look')} like a cost that is not counted.", remedy
            )


def _is_one_off(rows: Rows, measure: Measure) -> bool:
    if not rows.mapping.time:
        return not measure.has_follow_up
    return all(rows.is_one_amount(rough_numbers(rows.table[name])).all() for name in measure.columns)


def _follow_up_sum(rows: Rows, measure: Measure) -> FloatArray:
    """Roughly what a measure comes to for each person; NaN for those with nothing in it."""
    names = [name for name, mark in measure.marked if mark != BASELINE] or measure.columns
    values = np.sum([rough_numbers(rows.table[name]) for name in names], axis=0)
    highest = rows.extremes(values)[1]
    if not rows.mapping.time or _is_one_off(rows, measure):
        return highest
    later = (rows.person != EMPTY) & (rows.visit > 0)
    return np.bincount(rows.person[later], np.nan_to_num(values[later]), len(highest)) + 0 * highest


def _mostly(amount: FloatArray, limit: FloatArray) -> bool:
    """Whether nearly everyone who has both is within the limit."""
    known = ~np.isnan(amount + limit)
    return bool(known.any() and (amount[known] <= limit[known]).mean() > 0.95)


def _arms_by_value(rows: Rows, name: str) -> IntArray:
    """How many people in each arm have each of a column's values, shape (values, arms)."""
    texts = rows.table[name].texts
    keys = {text: fold(text) for text in set(texts) if not is_missing(text)}
    value_of = {p: keys[t] for p, t in zip(rows.person.tolist(), texts, strict=True) if p != EMPTY and t in keys}
    values, index = np.unique(list(value_of.values()), return_inverse=True)
    counts = np.zeros((len(values), len(rows.mapping.arms)), dtype=np.int64)
    np.add.at(counts, (index, rows.arm[list(value_of)]), 1)
    return counts


def _randomised_arm(rows: Rows, unused: Table, account: Account) -> None:
    arm = rows.mapping.arm or ""
    if looks_randomised(rows.table[arm]):
        return
    for name in unused.candidates:
        if looks_randomised(unused[name]):
            counts = _arms_by_value(rows, name)
            if others := int(counts.sum() - counts.max(axis=1).sum()):
                text = f"Is column {quote(name)} the randomised arm? {quote(arm)} is used, and may be the treatment"
                text += f" received: the two differ for {others:,} of the people."
                account.doubt_unused([name], text, Offer("Use it as the arm", "arm", name))


def _baseline(rows: Rows, unused: Table, trial: Trial, account: Account) -> None:
    mapping = rows.mapping
    first = (
        label_key(rows.table[mapping.time], mapping.visits[0]) if mapping.time else stem_and_mark(mapping.visits[0])[1]
    )
    is_called_baseline = first == BASELINE or mapping.baseline_utility or account.options.baseline_utility
    in_use = np.concatenate([arm.utility[:, 0] for arm in trial.arms])
    # The baseline of another instrument, which has later visits of its own, is not this one's.
    lone = [m.marked[0][0] for m in measures(unused, "utility") if m.marked and not m.has_follow_up]
    for name in lone if not is_called_baseline or np.isnan(in_use).all() else ():
        values = rough_numbers(unused[name])
        values = values[np.abs(values) <= 1]
        if len(np.unique(values)) > 2 and not np.isin(values.round(3), in_use.round(3)).all():
            text = f"Column {quote(name)} looks like the utility at baseline, but is not used."
            account.doubt_unused([name], text, Offer("Use it as baseline", "baseline_utility", name))
    is_later = isinstance(first, Mark) and first != BASELINE and first.timed and first.count != 1
    if trial.months[0] != 0 or (is_later and not is_called_baseline and not mapping.qalys):
        which = f"is at month {trial.months[0]:g}" if trial.months[0] else "is not named as month 0"
        account.doubt_unless_ignored(
            FIRST_VISIT,
            f"The first visit, {quote(mapping.visits[0])}, {which}, yet it serves as baseline: its cost and the QALYs "
            "before it are not counted. If baseline is in another column, name it (--baseline-utility).",
        )


def _schedules(trial: Trial, account: Account) -> None:
    months = np.array(trial.months)
    utility, cost = months[trial.collected[:, UTILITY]], months[trial.follow_ups(COST)]
    start = months[0] if trial.period_qalys else utility[0]
    if (start, utility[-1]) != (months[0], cost[-1]):
        account.doubt_unless_ignored(
            HORIZON,
            f"QALYs cover months {start:g} to {utility[-1]:g}, but costs cover months {months[0]:g} to {cost[-1]:g}.",
        )
    if len(cost) < trial.visits - 1 and len(cost) > 1:
        account.guesses.append(
            f"Costs were collected at months {written_months(cost)}. Each is taken to cover the whole time since the "
            "one before."
        )
    elif len(cost) < trial.visits - 1 and not any("total cost" in guess for guess in account.guesses):
        account.guesses.append(f"The one cost is taken to be the total for months {months[0]:g} to {cost[0]:g}.")


def _deaths(rows: Rows, unused: Table, trial: Trial, account: Account) -> None:
    mapping = rows.mapping
    if trial.has_deaths and trial.has_dropout and not mapping.followed_until:
        account.guesses.append(
            "Every death is taken to be known, so those who left with none recorded lived to the end "
            "(--followed-until changes it)."
        )
    if mapping.died or mapping.death_time or DEATHS in account.options.ignore:
        return
    names = [name for name in (*unused.candidates, *mapping.roles.get("reason", ())) if records_deaths(unused[name])]
    if names := [name for name in names if not named_by(account.options.ignore, [name])]:
        text = f"{_subject(names, 'seem')} to record deaths, which the analysis does not know of. {_DEAD_AS_LIVING}"
        if trial.has_deaths:
            text = f"{_subject(names, 'seem')} to record deaths, but only those marked among the outcomes are counted."
        is_status = len(names) == 1 and mapping.time and death_marks(unused[names[0]])
        remedy = Offer("Read who is dead from it", "died", tuple(names)) if is_status else None
        advice = "" if remedy else " Say when people died (--death-time, or --died)."
        account.doubt_unused([measure.name for measure in by_stem(names)], text + advice, remedy)


def _clusters(rows: Rows, unused: Table, account: Account) -> None:
    for name in () if rows.mapping.cluster else unused.candidates:
        if not _CLUSTER.fullmatch(simplify(name)):
            continue
        counts = _arms_by_value(rows, name)
        shared = counts[counts.sum(axis=1) > 1]
        if len(shared) < 2 or len(counts) > 0.6 * counts.sum():
            continue
        if ((shared > 0).sum(axis=1) == 1).mean() >= 0.8 or "clust" in simplify(name):
            text = f"Column {quote(name)} looks like {len(counts):,} clusters. If they were randomised, and not people,"
            account.doubt_unused(
                [name], f"{text} the intervals are too narrow.", Offer("Allow for the clusters", "cluster", name)
            )
        else:
            account.notes.append(f"The groups in column {quote(name)} hold more than one arm, so are not clusters.")
