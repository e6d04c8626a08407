"""How far an uploaded file has got towards being a trial."""

import re
from dataclasses import dataclass, field
from typing import Any

from dashboard.pages.data.upload import Upload
from engine import InputError, Trial
from engine.reading.build import build_trial
from engine.reading.mapping import TrialMapping, infer_mapping
from engine.reading.options import OpenQuestions, Question, ReadOptions
from engine.reading.table import Table

# The answer that renames the arm with code X is called "arm_name:X".
ARM_NAME = "arm_name:"

_LONGEST_ANSWER = 4000
_FLAG = re.compile(r" \(--[a-z-]+(?: [^()']*)?\)")


@dataclass
class Draft:
    """Each step is `None` until it succeeds. `fault` is something wrong that no single answer puts right."""

    upload: Upload
    answers: dict[str, Any] = field(default_factory=dict)
    table: Table | None = None
    mapping: TrialMapping | None = None
    trial: Trial | None = None
    questions: list[Question] = field(default_factory=list)
    notes: tuple[str, ...] = ()
    fault: str | None = None

    def ready_trial(self) -> Trial:
        if self.trial is None:
            raise InputError(self.fault or "Answer the questions about the file first.")
        return self.trial


def read_draft(upload: Upload, answers: dict[str, Any]) -> Draft:
    """Read as much as can be read, given the user's `answers` by option."""
    draft = Draft(upload, {name: answer for name, answer in answers.items() if _is_plain(answer)})
    options, draft.questions = _options(draft.answers)
    try:
        draft.table = upload.table(options.sheet, options.encoding)
        draft.mapping = infer_mapping(draft.table, options)
        draft.notes = (*draft.mapping.account.guesses, *draft.mapping.account.notes)
        reading = build_trial(draft.table, draft.mapping)
        draft.trial, draft.notes = None if draft.questions else reading.trial, reading.notes
    except OpenQuestions as error:
        refused = {question.option for question in draft.questions}
        draft.questions += [question for question in error.questions if question.option not in refused]
    except InputError as error:
        draft.fault = for_the_page(str(error))
    return draft


def for_the_page(text: str) -> str:
    """The reader's words without their asides about command-line options."""
    return _FLAG.sub("", text)


def _is_plain(answer: object) -> bool:
    items = answer if isinstance(answer, list) else [answer]
    return all(isinstance(item, str | bool) for item in items) and len(str(answer)) <= _LONGEST_ANSWER


def _options(answers: dict[str, Any]) -> tuple[ReadOptions, list[Question]]:
    """An answer that cannot be used becomes a question, and the rest still apply."""
    given = {name: answer for name, answer in answers.items() if answer and name in ReadOptions.model_fields}
    renames = {name.removeprefix(ARM_NAME): new for name, new in answers.items() if name.startswith(ARM_NAME)}
    options, questions = ReadOptions(), []
    for name, answer in (given | {"arm_names": renames}).items():
        try:
            options = options.replace(**{name: answer})
        except InputError as error:
            questions.append(Question(name, str(error), is_fault=True))
    return options, questions
