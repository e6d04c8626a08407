"""What a user may say about a file, and the questions that the reader asks when it cannot tell."""

import os
import re
import shlex
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

from pydantic import field_validator

from engine.errors import InputError
from engine.settings import Settings

# Among the missing codes, this word vouches that every other number is a real value.
NO_OTHER_CODES = "none"
# The options that name a column, or several, about each person.
PERSON_COLUMNS = ("cluster", "death_time", "followed_until", "randomisation_date", "reason")
PERSON_LISTS = ("covariates", "categorical", "died")


class ReadOptions(Settings):
    """How to read a file. Whatever is left out is inferred, or asked for. A list may be comma-separated text."""

    months: tuple[float, ...] | None = None
    control: str | None = None
    id: str | None = None
    arm: str | None = None
    time: str | None = None
    utility: tuple[str, ...] = ()
    cost: tuple[str, ...] = ()
    cost_parts: tuple[str, ...] = ()
    one_off_cost: tuple[str, ...] = ()
    cumulative_costs: bool = False
    qalys: tuple[str, ...] = ()
    baseline_utility: str | None = None
    utility_months: tuple[float, ...] | None = None
    cost_months: tuple[float, ...] | None = None
    covariates: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    cluster: str | None = None
    death_time: str | None = None
    died: tuple[str, ...] = ()
    followed_until: str | None = None
    randomisation_date: str | None = None
    time_unit: Literal["months", "years", "weeks", "days"] | None = None
    reason: str | None = None
    visits: tuple[str, ...] = ()
    join: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    missing_codes: tuple[str, ...] = ()
    # New names by arm code or label, or one name for each arm with the control first.
    arm_names: dict[str, str] | tuple[str, ...] = ()
    currency: str | None = None
    name: str | None = None
    simulated: bool = False

    @field_validator(
        "control",
        "id",
        "arm",
        "time",
        "baseline_utility",
        "sheet",
        "encoding",
        "currency",
        "name",
        *PERSON_COLUMNS,
        mode="before",
    )
    @classmethod
    def _optional_text(cls, value: Any) -> Any:
        return None if _text(value) == "" else _text(value)

    @field_validator(
        "utility",
        "cost",
        "cost_parts",
        "one_off_cost",
        "qalys",
        "visits",
        "ignore",
        "missing_codes",
        *PERSON_LISTS,
        mode="before",
    )
    @classmethod
    def _texts(cls, value: Any) -> Any:
        return _items(value)

    @field_validator("join", mode="before")
    @classmethod
    def _paths(cls, value: Any) -> Any:
        paths = [value] if isinstance(value, str | os.PathLike) else value or ()
        return (
            [os.fspath(p) if isinstance(p, os.PathLike) else p for p in paths]
            if isinstance(paths, list | tuple)
            else paths
        )

    @field_validator("months", "utility_months", "cost_months", mode="before")
    @classmethod
    def _increasing_months(cls, value: Any) -> Any:
        items = _items(re.sub(r"[;\s]+", ",", value) if isinstance(value, str) else value)
        try:
            months = [float(item) for item in items]
        except (TypeError, ValueError):
            raise ValueError(f"Visit months must be numbers, such as 0,6,12, not {str(value)[:60]!r}.") from None
        if months != sorted(set(months)):
            raise ValueError(f"Visit months must increase, as in 0,6,12, not {str(value)[:60]!r}.")
        return months or None

    @field_validator("arm_names", mode="before")
    @classmethod
    def _names_or_renames(cls, value: Any) -> Any:
        if isinstance(value, str) and all("=" in item for item in _items(value)):
            value = dict(item.split("=", 1) for item in _items(value))
        if isinstance(value, dict):
            return {_text(code): _text(name) for code, name in value.items()} or ()
        return _items(value)

    @field_validator("currency")
    @classmethod
    def _short_currency(cls, value: str | None) -> str | None:
        if value is not None and len(value) > 8:
            raise ValueError(f"The currency should be a symbol or a short code, such as € or CHF, not {value[:60]!r}.")
        return value


@dataclass(frozen=True)
class Offer:
    """A likely answer: what it does, in a few words, and the value that it gives to an option."""

    label: str
    option: str
    value: tuple[str, ...] | str | bool

    def __str__(self) -> str:
        text = ",".join(self.value) if isinstance(self.value, tuple) else self.value
        given = f" {shlex.quote(text)}" if isinstance(text, str) else ""
        return f"{self.label[0].lower()}{self.label[1:]} (--{self.option.replace('_', '-')}{given})"


@dataclass(frozen=True)
class Question:
    """Something the reader needs to be told. `option` is the field of `ReadOptions` that answers it.

    `choices` are the likely answers. `suggestion` is an answer to offer, which is never applied unasked.
    With `is_fault`, the text reports something wrong and already says how to put it right.
    """

    option: str
    text: str
    choices: tuple[str, ...] = ()
    suggestion: str | None = None
    is_fault: bool = False
    offer: Offer | None = None

    def __str__(self) -> str:
        if self.is_fault:
            return self.text
        flag = "--" + self.option.replace("_", "-")
        example = f", for example {flag} {self.suggestion}" if self.suggestion else ""
        return f"{self.text} Answer with {flag}{example}" + (f", or {self.offer}." if self.offer else ".")


class OpenQuestions(InputError):
    """The file cannot be read until `questions` are answered."""

    def __init__(self, *questions: Question) -> None:
        super().__init__(*questions)
        self.questions = questions

    def __str__(self) -> str:
        return "\n".join(map(str, self.questions))


def _text(value: Any) -> Any:
    if isinstance(value, Real):
        return f"{value:.15g}"
    return value.strip() if isinstance(value, str) else value


def _items(value: Any) -> Any:
    if value is None:
        return ()
    if isinstance(value, str | Real):
        return tuple(item.strip() for item in _text(value).split(",") if item.strip())
    return tuple(map(_text, value)) if hasattr(value, "__iter__") else value
