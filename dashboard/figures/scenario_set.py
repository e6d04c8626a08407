"""Several scenarios and pins, evaluated for showing side by side."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

import engine
from dashboard.figures.style import pin_style, scenario_style
from dashboard.specs.scenarios import SCENARIO_SPECS
from dashboard.specs.style import Style
from dashboard.text.notices import scenario_warnings
from engine import Assumptions, InputError, Posterior, Results
from engine.assumptions import PAPER_SCENARIOS, SCENARIOS, Scenario


@dataclass(frozen=True)
class ScenarioSet:
    """`results` and `styles` are by label. `left_out` says why any scenario could not be evaluated."""

    results: dict[str, Results] = field(default_factory=dict)
    styles: dict[str, Style] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        """Those that belong to a scenario rather than to the fit, each once."""
        return list(dict.fromkeys(text for results in self.results.values() for text in scenario_warnings(results)))


def evaluate_scenarios(
    posterior: Posterior,
    assumptions: Assumptions,
    scenarios: Iterable[Scenario] = PAPER_SCENARIOS,
    pins: Mapping[str, Assumptions] | None = None,
    shown_pins: Collection[str] | None = None,
) -> ScenarioSet:
    """The `scenarios` share the valuation and shifts of `assumptions`; each pin keeps all its own settings.

    A pin's style follows its place among all the `pins`, so that it holds while others are shown or hidden.
    """
    wanted = [
        (SCENARIO_SPECS[name].short_label, assumptions.with_scenario(name), scenario_style(name)) for name in scenarios
    ]
    taken = {SCENARIO_SPECS[name].short_label for name in SCENARIOS}
    for position, (name, pinned) in enumerate((pins or {}).items()):
        label = name
        while label in taken:
            label += " (pinned)"
        taken.add(label)
        if shown_pins is None or name in shown_pins:
            wanted.append((label, pinned, pin_style(position)))
    evaluated = ScenarioSet()
    for label, assumed, style in wanted:
        try:
            evaluated.results[label] = engine.evaluate(posterior, assumed)
            evaluated.styles[label] = style
        except InputError as error:
            evaluated.left_out.append(f"{label} is left out. {error}")
    return evaluated
