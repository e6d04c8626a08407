"""The form that shows what was inferred from a file, and takes corrections."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePath

from dashboard.components.form import Choices, Field, Form, Group
from dashboard.pages.data.draft import ARM_NAME, Draft
from dashboard.pages.data.people_form import design_fields, leaving_fields
from dashboard.text.names import shortened
from dashboard.text.reading import without_options
from engine.reading.account import TOPICS, Doubt
from engine.reading.columns import by_stem
from engine.reading.mapping import TrialMapping
from engine.reading.options import NO_OTHER_CODES, PERSON_COLUMNS, PERSON_LISTS, Offer, Question
from engine.reading.table import Table, natural_order

READING_FORM = Form("reading")

_MOST_VISIT_CHOICES = 250
_ARM_ANSWERS = ("control", ARM_NAME)
_COLUMN_ANSWERS = (
    "id",
    "arm",
    "time",
    "utility",
    "cost",
    "qalys",
    "one_off_cost",
    "baseline_utility",
    "ignore",
    "visits",
    "months",
    *PERSON_COLUMNS,
    *PERSON_LISTS,
    *_ARM_ANSWERS,
)
# Rarely needed, so each is folded away until it is in use or is asked about.
_OTHER_LAYOUTS = "Cost parts, QALYs and separate schedules"


def reading_groups(draft: Draft) -> list[Group]:
    groups = []
    if draft.table and draft.mapping:
        others = _other_layouts(draft.table, draft.mapping)
        raised = {question.option for question in draft.questions} | set(draft.answers)
        shown = [field for field in others if field.value or field.name in raised]
        folded = [field for field in others if field not in shown]
        columns = _same(draft.table.names)
        leaving = leaving_fields(draft.mapping, columns)
        has_leaving = any(field.value or field.name in raised for field in leaving)
        groups = [
            Group("Columns", [*_columns(draft.table, draft.mapping), *shown]),
            Group("Visits and values", _visits_and_values(draft.table, draft.mapping)),
            Group("Arms and labels", _labels(draft, draft.mapping)),
            Group("Covariates and clusters", design_fields(draft, draft.mapping, columns)),
            # A group cannot unfold itself, so the one in use has another title.
            Group("Deaths and reasons" + " for leaving" * (not has_leaving), leaving, folded=not has_leaving),
            Group(_OTHER_LAYOUTS, folded, folded=True),
        ]
    if sheets := _sheets(draft):
        chosen = draft.table.sheet if draft.table and not draft.table.rival_sheets else ""
        choices = [*_same(sheets), *[(",".join(sheets), "All of them, joined")] * (len(sheets) > 1)]
        field = Field("sheet", "Sheet", "select", chosen or "", choices, "Choose…", resets=_COLUMN_ANSWERS)
        groups.insert(0, Group("Where the trial is", [field]))
    if draft.doubts:
        groups.insert(0, Group("What the file raises", [_question(*each) for each in enumerate(draft.doubts)]))
    groups.append(Group("Text and number formats", _formats(), folded=True))
    return [
        replace(group, fields=[_answered(field, draft) for field in group.fields]) for group in groups if group.fields
    ]


def _question(index: int, doubt: Doubt) -> Field:
    offers = [_offer(offer) for offer in (doubt.remedy, doubt.dismissal) if offer]
    resets = _ARM_ANSWERS if doubt.remedy and doubt.remedy.option == "arm" else ()
    return Field(f"doubt_{index}", "", "question", problem=without_options(doubt.text), offers=offers, resets=resets)


def _offer(offer: Offer) -> tuple[str, str, object]:
    return offer.label, offer.option, offer.value


def _same(names: Iterable[str]) -> Choices:
    return [(name, name) for name in names]


def _sheets(draft: Draft) -> tuple[str, ...]:
    asked = [question.choices for question in draft.questions if question.option == "sheet"]
    if draft.table and len(draft.table.sheets) > 1:
        return draft.table.sheets
    # A sheet that could not be read stays on show, so that it can be unchosen.
    return asked[0] if asked else (str(draft.answers["sheet"]),) if draft.answers.get("sheet") else ()


def _columns(table: Table, mapping: TrialMapping) -> list[Field]:
    columns, is_wide = _same(table.names), mapping.layout == "wide"

    only_parts = mapping.options.cost_parts and not mapping.options.cost

    def role(name: str, label: str, value: str | None, if_none: str, resets: tuple[str, ...] = ()) -> Field:
        return Field(name, label, "select", value or "", columns, "Automatic" if value else if_none, resets=resets)

    def outcome(name: str, label: str, value: tuple[str, ...], help: str) -> Field:
        return Field(name, label, "list", value, columns, "Add…" if value else "Choose…", help if is_wide else "")

    return [
        role("id", "Person", mapping.id, "None" if is_wide else "Choose…"),
        role("arm", "Arm", mapping.arm, "Choose…", _ARM_ANSWERS),
        role("time", "Visit", mapping.time, "None (wide file)" if is_wide else "Choose…", ("visits", "months")),
        outcome(
            "utility",
            "Utility",
            mapping.utility,
            "At baseline." if mapping.qalys else "One column for each visit, baseline first.",
        ),
        # The parts have a field of their own.
        *([] if only_parts else [outcome("cost", "Cost", mapping.cost, "One column for each period, or one total.")]),
    ]


def _other_layouts(table: Table, mapping: TrialMapping) -> list[Field]:
    columns, is_wide = _same(table.names), mapping.layout == "wide"
    stems = _same(measure.name for measure in by_stem(table.names)) if is_wide else columns
    months = "Where the names do not give them."
    return [
        Field("cost_parts", "Cost parts", "list", (), stems, "Add…", "Added up at each visit."),
        Field(
            "one_off_cost",
            "One-off costs",
            "list",
            mapping.one_off_cost,
            columns,
            "Add…",
            "One amount for each person.",
        ),
        Field(
            "qalys", "QALYs", "list", mapping.qalys, columns, "Add…", "By period, or one total, in place of utilities."
        ),
        Field("ignore", "Rightly unused", "list", (), [*stems, *_same(TOPICS)], "Add…", "No warning names these."),
        Field("baseline_utility", "Baseline utility", "select", "", columns, "Automatic"),
        Field("utility_months", "Months of the utilities", "text", help=months),
        Field("cost_months", "Months of the costs", "text", help=months),
        Field("cumulative_costs", "The costs are running totals", "checkbox", False),
    ]


def _visits_and_values(table: Table, mapping: TrialMapping) -> list[Field]:
    months = ", ".join(f"{month:g}" for month in mapping.months or ())
    fields = [
        Field("months", "Visit months", "text", months, blank=months, help="Such as 0, 6, 12."),
        Field("missing_codes", "Codes for missing", "text", help="Such as -99, 999."),
    ]
    if mapping.time:
        column = table[mapping.time]
        labels = sorted({column.labels.get(text, text) for text in column.texts if text}, key=natural_order)
        choices = _same(labels[:_MOST_VISIT_CHOICES])
        fields.insert(0, Field("visits", "Visits, in order", "list", mapping.visits, choices, "Add…"))
    return fields


def _labels(draft: Draft, mapping: TrialMapping) -> list[Field]:
    codes = sorted(mapping.arms, key=natural_order)
    name = draft.trial.name if draft.trial else PurePath(draft.upload.name).stem
    currency = draft.trial.currency if draft.trial else "£"
    arms = [(code, code if mapping.arms[code] == code else f"{code} ({mapping.arms[code]})") for code in codes]
    return [
        Field("control", "Control arm", "select", mapping.control or "", arms, None if mapping.control else "Choose…"),
        *(
            Field(
                ARM_NAME + code,
                f"Name of arm {shortened(code, 14)}",
                "text",
                mapping.arms[code],
                blank=mapping.arms[code],
            )
            for code in codes
        ),
        Field("currency", "Currency", "text", currency, blank=currency),
        Field("name", "Trial name", "text", name, blank=name),
        Field("simulated", "These data are simulated: say so on every result", "checkbox", False),
    ]


def _formats() -> list[Field]:
    marks = (("point", "Point (1,234.5)"), ("comma", "Comma (1.234,5)"))
    return [
        Field("decimal", "Decimal mark", "select", "", marks, "Automatic"),
        Field("encoding", "Text encoding", "text", blank="Automatic", help="Such as utf-8 or cp1252."),
    ]


def _answered(field: Field, draft: Draft) -> Field:
    """With the user's own answer in place of the inferred one, and with any question about it."""
    answer = draft.answers.get(field.name)
    # An emptied list stays empty, so that it can be filled again in another order.
    if (answer or answer == []) and isinstance(answer, list) == (field.kind == "list"):
        field = replace(field, value=answer)
    if answer == [] and draft.mapping and (inferred := getattr(draft.mapping, field.name, None)):
        field = replace(field, help=f"Left empty, it is taken to be {', '.join(map(str, inferred))}.")
    asked = [question for question in draft.questions if question.option == field.name]
    if not asked:
        return field
    problem = " ".join(without_options(question.text) for question in asked)
    offers = [_offer(question.offer) for question in asked if question.offer]
    return replace(field, problem=problem, suggestions=_suggestions(asked[0], field), offers=offers)


def _suggestions(question: Question, field: Field) -> Choices:
    if field.kind != "text" or not question.suggestion:
        return ()
    if question.option != "missing_codes":
        return [(question.suggestion, f"Use {question.suggestion}")]
    vouched = ",".join(filter(None, [str(field.value), NO_OTHER_CODES]))
    return [(question.suggestion, "Treat as missing"), (vouched, "These are real values")]
