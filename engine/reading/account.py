"""What the reader has to say about a file, gathered as it goes."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from engine.reading.names import stem_and_mark, stem_key
from engine.reading.options import Offer, ReadOptions
from engine.reading.table import fold

# What `--ignore` takes, besides columns, to silence a warning that is about no unused column.
TOPICS = (
    RUNNING_TOTALS := "running-totals",
    FIRST_VISIT := "first-visit",
    QALY_NAME := "qaly-name",
    HORIZON := "horizon",
    DEATHS := "deaths",
    LATE_DEATHS := "late-deaths",
    FEW_CLUSTERS := "few-clusters",
    REPEATED_COST := "repeated-cost",
    OTHER_SHEETS := "other-sheets",
    OTHER_VISITS := "other-visits",
)


@dataclass(frozen=True)
class Doubt:
    """A sign that the reading is wrong. A command carries on and warns; a form asks, if there is a `remedy`."""

    text: str
    remedy: Offer | None
    dismissal: Offer

    def __str__(self) -> str:
        return f"{self.text} You can {f'{self.remedy}, or ' if self.remedy else ''}{self.dismissal}."


@dataclass
class Account:
    """`guesses` are the notes that could change the verdict."""

    options: ReadOptions
    notes: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    def doubt(self, text: str, remedy: Offer | None, dismissal: Offer) -> None:
        self.doubts.append(Doubt(text, remedy, dismissal))

    def doubt_unless_ignored(self, topic: str, text: str, remedy: Offer | None = None) -> None:
        if topic not in self.options.ignore:
            self.doubt(text, remedy, Offer("Dismiss this", "ignore", (*self.options.ignore, topic)))

    def doubt_unused(self, names: Sequence[str], text: str, remedy: Offer | None = None) -> None:
        self.doubt(
            text, remedy, Offer("Leave it out" if remedy else "Dismiss this", "ignore", (*self.options.ignore, *names))
        )


def named_by(items: Sequence[str], names: Sequence[str]) -> list[str]:
    """The columns among `names` that a list of columns and stems refers to."""
    whole, stems = set(map(fold, items)), set(map(stem_key, items))
    if not items:
        return []
    return [name for name in names if fold(name) in whole or stem_key(name) in stems or stem_and_mark(name)[0] in stems]
