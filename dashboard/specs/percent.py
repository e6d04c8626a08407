"""Shifts in percent: their sliders, and the switch between those and the sliders in units."""

from dataclasses import dataclass

from dashboard.specs.control import State, checked_number, checked_switch
from dashboard.specs.sliders import KNOWN_COSTS_NOTE, ShiftSlider
from dashboard.text.numbers import percent_change
from engine import Assumptions, InputError, Shift, Trial
from engine.analysis.usual import usual_scales
from engine.assumptions import SCALE_FIELDS, SHIFT_FIELDS, first_given
from engine.types import COST

IN_PERCENT = "in_percent"


@dataclass(frozen=True, kw_only=True)
class ScaleSlider(ShiftSlider):
    """A factor such as 0.9, which the page shows as −10%. The first also owns the switch `in_percent`."""

    def formatted(self, value: float, currency: str) -> str:
        return percent_change(value - 1)

    @property
    def owns_switch(self) -> bool:
        return self.field == next(iter(SCALE_FIELDS))

    @property
    def names(self) -> tuple[str, ...]:
        return (self.field, IN_PERCENT) if self.owns_switch else (self.field,)

    def from_page(self, value: object) -> float:
        if (percent := checked_number(value)) < -100:
            raise InputError("A value cannot be more than 100% lower.")
        return round(1 + percent / 100, 12)

    def layered_state(self, trial: Trial, own: Shift | None, custom: Assumptions) -> State:
        factor = first_given(self.field, own, custom) if custom.is_proportional else 1.0
        return self.state(factor - 1, trial) | {"aside": f"×\u00a0{factor:.4g}", "hidden": not custom.is_proportional}

    def _what_it_shifts(self, trial: Trial) -> str:
        return KNOWN_COSTS_NOTE if SCALE_FIELDS[self.field] == COST and trial.has_known_cost else ""

    def states(self, assumptions: Assumptions, trial: Trial) -> dict[str, State]:
        switch = {IN_PERCENT: {"value": assumptions.is_proportional}} if self.owns_switch else {}
        return switch | super().states(assumptions, trial)

    def changed(self, assumptions: Assumptions, trial: Trial, name: str, value: object) -> Assumptions:
        if name == IN_PERCENT:
            return switched(assumptions, trial, to_percent=checked_switch(value))
        return super().changed(assumptions, trial, name, value)


def switched(assumptions: Assumptions, trial: Trial, *, to_percent: bool) -> Assumptions:
    """With shifts of the other kind. Neither converts to the other, so any shift gives way to the usual one."""
    custom = assumptions.as_custom(trial)
    if to_percent == custom.is_proportional:
        return custom
    shifted = any(table.any() for table in (*custom.shift_table(trial), custom.scale_table(trial) - 1))
    if to_percent:
        values = usual_scales() if shifted else dict.fromkeys(SCALE_FIELDS, 1.0)
    else:
        values = {name: field.usual(trial) * shifted for name, field in SHIFT_FIELDS.items()}
    return custom.replace(
        **dict.fromkeys([*SHIFT_FIELDS, *SCALE_FIELDS]) | values,
        by_arm=dict.fromkeys(custom.by_arm, Shift(**values)),
        unequal=custom.unequal and Shift(),
    )
