"""Named assumptions, kept in the store with their trial."""

from typing import Any

from engine.assumptions import Assumptions
from engine.errors import InputError
from engine.store.store import Store
from engine.trial.trial import Trial

MOST_PINS = 24
LONGEST_NAME = 60

_DOCUMENT = "pins"


class Pins:
    """One trial's pinned scenarios, in the order they were first pinned.

    >>> store, trial = Store("analyses"), demo_trial()
    >>> store.save_trial(trial)
    >>> Pins(store, trial).add("Cautious", Assumptions(scenario="J2R"))
    >>> Pins(store, trial).all()["Cautious"].scenario
    'J2R'
    """

    def __init__(self, store: Store, trial: Trial) -> None:
        self._store, self._trial = store, trial

    def all(self) -> dict[str, Assumptions]:
        stored = self._store.read_document(self._trial.id, _DOCUMENT) or {}
        return {name: Assumptions.from_dict(options) for name, options in stored.items()}

    def add(self, name: str, assumptions: Assumptions) -> None:
        """Pin `assumptions`, in place of any pin of that name."""
        name = " ".join(name.split())
        if not 0 < len(name) <= LONGEST_NAME:
            raise InputError(f"Give the pin a name of 1 to {LONGEST_NAME} characters.")
        assumptions.shift_table(self._trial)

        def added(stored: dict[str, Any] | None) -> dict[str, Any]:
            pins = {**(stored or {}), name: assumptions.to_dict()}
            if len(pins) > MOST_PINS:
                raise InputError(f"A trial can have {MOST_PINS} pins. Remove one first.")
            return pins

        self._store.update_document(self._trial.id, _DOCUMENT, added)

    def remove(self, name: str) -> None:
        self._store.update_document(
            self._trial.id, _DOCUMENT, lambda stored: {key: pin for key, pin in (stored or {}).items() if key != name}
        )
