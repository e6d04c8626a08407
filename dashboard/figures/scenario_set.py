"""Several scenarios and pins, with the labels and styles that set them apart."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from dashboard.figures.style import pin_style, scenario_style
from dashboard.specs.scenarios import SCENARIO_SPECS
from dashboard.specs.style import Style
from dashboard.text.notices import method_warnings
from engine import Assumptions, InputError, Posterior, Results, Trial
from engine.analysis.side_by_side import side_by_side
from engine.assumptions import PAPER_SCENARIOS, Scenario


@dataclass(frozen=True)
class ScenarioSet:
    """`results` and `styles` are by label. `left_out` says why any scenario could not be evaluated."""

    results: dict[str, Results] = field(default_factory=dict)
    styles: dict[str, Style] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)

    @property
    def trial(self) -> Trial:
        return next(iter(self.results.values())).trial

    @property
    def warnings(self) -> list[str]:
        """Those that belong to a scenario rather than to the fit, each once."""
        return list(dict.fromkeys(text for results in self.results.values() for text in method_warnings(results)))


def evaluate_scenarios(
    posterior: Posterior,
    assumptions: Assumptions,
    scenarios: Iterable[Scenario] = PAPER_SCENARIOS,
    pins: Mapping[str, Assumptions] | None = None,
    shown_pins: Collection[str] | None = None,
) -> ScenarioSet:
    """A pin's style follows its place among all the `pins`, so that it holds while others are shown or hidden."""
    evaluated, labels = ScenarioSet(), {code: spec.short_label for code, spec in SCENARIO_SPECS.items()}
    for each in side_by_side(posterior, assumptions, scenarios, pins or {}, labels.values(), shown_pins):
        label = labels.get(each.label, each.label)
        if isinstance(each.outcome, InputError):
            evaluated.left_out.append(f"{label} is left out. {each.outcome}")
        else:
            evaluated.results[label] = each.outcome
            evaluated.styles[label] = scenario_style(each.label) if each.pin is None else pin_style(each.pin)
    return evaluated
