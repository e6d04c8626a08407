"""Which scenarios and pins the visitor has switched on."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dashboard.components.pinning import pins_of
from dashboard.figures.scenario_set import ScenarioSet, evaluate_scenarios
from dashboard.specs.sentences import assumptions_sentence, shared_assumptions
from dashboard.state.view import View
from dashboard.state.workspace import Workspace
from engine import Assumptions, InputError, Posterior
from engine.assumptions import SCENARIOS, Scenario


@dataclass(frozen=True, eq=False)
class Choice:
    """`pins` holds all the trial's pins, and `shown_pins` names those that are on."""

    view: View
    posterior: Posterior
    scenarios: list[Scenario]
    pins: dict[str, Assumptions]
    shown_pins: list[str]

    @classmethod
    def read(cls, workspace: Workspace, view: View, options: Mapping[str, Any]) -> "Choice":
        """From what the browser sent. A pin that has been removed meanwhile is passed over."""
        scenarios, names = options.get("scenarios"), options.get("pins")
        if not isinstance(scenarios, list) or not isinstance(names, list) or any(s not in SCENARIOS for s in scenarios):
            raise InputError("Those are not scenarios that Dropsense knows. Reload the page.")
        pins = pins_of(workspace, view).all()
        ordered = [scenario for scenario in SCENARIOS if scenario in scenarios]
        return cls(view, workspace.posterior(view), ordered, pins, [name for name in pins if name in names])

    @property
    def options(self) -> dict[str, Any]:
        """What `read` takes."""
        return {"scenarios": self.scenarios, "pins": self.shown_pins}

    def evaluate(self) -> ScenarioSet:
        return evaluate_scenarios(self.posterior, self.view.assumptions, self.scenarios, self.pins, self.shown_pins)

    def shared_assumptions(self) -> str:
        return shared_assumptions(self.scenarios, self.view.assumptions, self.posterior.trial)

    def pin_assumptions(self) -> dict[str, str]:
        return {name: assumptions_sentence(self.pins[name], self.posterior.trial) for name in self.shown_pins}
