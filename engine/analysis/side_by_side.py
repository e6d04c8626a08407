"""Several scenarios and pins, evaluated to be set side by side."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from engine.assumptions import SCENARIOS, Assumptions, Scenario
from engine.errors import InputError
from engine.evaluation import evaluate
from engine.model.posterior import Posterior
from engine.results import Results


@dataclass(frozen=True)
class Compared:
    """One scenario or pin. `outcome` is its results, or the reason why it has none."""

    label: str
    pin: int | None  # its place among all the pins, shown or not
    outcome: Results | InputError


def side_by_side(
    posterior: Posterior,
    assumptions: Assumptions,
    scenarios: Iterable[Scenario],
    pins: Mapping[str, Assumptions],
    reserved: Collection[str] = (),
    shown_pins: Collection[str] | None = None,
) -> list[Compared]:
    """The `scenarios` share the valuation and shifts of `assumptions`; each pin keeps all its own settings.

    A pin that is named like a scenario, or as one of the `reserved` labels, is marked as pinned.
    """
    wanted: list[tuple[str, int | None, Assumptions]] = [
        (assumed.scenario, None, assumed) for assumed in map(assumptions.with_scenario, scenarios)
    ]
    taken = {*SCENARIOS, *reserved}
    for position, (name, pinned) in enumerate(pins.items()):
        label = name
        while label in taken:
            label += " (pinned)"
        taken.add(label)
        if shown_pins is None or name in shown_pins:
            wanted.append((label, position, pinned))
    return [Compared(label, pin, _outcome(posterior, assumed)) for label, pin, assumed in wanted]


def _outcome(posterior: Posterior, assumptions: Assumptions) -> Results | InputError:
    try:
        return evaluate(posterior, assumptions)
    except InputError as error:
        return error
