"""The analysis that an export reports. Each part is worked out when first asked for, and only once."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import engine
from dashboard.figures.scenario_set import ScenarioSet, evaluate_scenarios
from dashboard.figures.usual import usual_scenarios
from dashboard.text.file_names import file_name
from dashboard.text.notices import cautions, result_warnings
from dashboard.text.reading import reading_warnings
from engine import Assumptions, Posterior, Results, Trial
from engine.analysis.tipping.answers import TippingAnswers, starting_point, tipping_answers
from engine.assumptions import PAPER_SCENARIOS, SCENARIOS, Scenario


@dataclass(frozen=True, eq=False)
class Contents:
    posterior: Posterior
    assumptions: Assumptions
    pins: Mapping[str, Assumptions] = field(default_factory=dict)
    chosen: tuple[Scenario, ...] | None = None  # the scenarios to compare, in place of the usual ones
    whole_maps: bool = False  # whether tipping maps show impossible values too

    @property
    def trial(self) -> Trial:
        return self.posterior.trial

    @property
    def comparisons(self) -> range:
        return range(len(self.trial.arms) - 1)

    @cached_property
    def results(self) -> Results:
        return engine.evaluate(self.posterior, self.assumptions)

    @cached_property
    def benchmark(self) -> Results:
        return engine.evaluate(self.posterior, self.assumptions.benchmark)

    @cached_property
    def scenarios(self) -> ScenarioSet:
        """The paper's six, the exported scenario and the pins. The exported one appears once, as a pin if it is one."""
        if self.chosen is not None:
            return evaluate_scenarios(self.posterior, self.assumptions, self.chosen, self.pins)
        listed = [name for name in SCENARIOS if name in (*PAPER_SCENARIOS, self.assumptions.scenario)]
        same = [name for name in listed if self._is_exported(self.assumptions.with_scenario(name))]
        repeats = same if self.pin_name else same[1:]
        shown = [name for name in listed if name not in repeats]
        return evaluate_scenarios(self.posterior, self.assumptions, shown, self.pins)

    @property
    def has_usual(self) -> bool:
        return self.posterior.settings.on_scores

    @cached_property
    def usual(self) -> ScenarioSet:
        return usual_scenarios(self.posterior, self.assumptions)

    @cached_property
    def pin_name(self) -> str | None:
        """The first pin that holds the exported assumptions."""
        return next((name for name, pin in self.pins.items() if self._is_exported(pin)), None)

    def _is_exported(self, other: Assumptions) -> bool:
        if other.is_mnar and self.assumptions.is_mnar:
            return other.as_custom(self.trial) == self.assumptions.as_custom(self.trial)
        return other == self.assumptions

    @cached_property
    def tipping_start(self) -> Results:
        return engine.evaluate(self.posterior, starting_point(self.assumptions))

    @cached_property
    def tipping(self) -> tuple[TippingAnswers, ...]:
        return tuple(tipping_answers(self.posterior, self.assumptions, index) for index in self.comparisons)

    @property
    def warnings(self) -> tuple[str, ...]:
        """About convergence."""
        return result_warnings(self.results)

    @property
    def all_warnings(self) -> tuple[str, ...]:
        return (*reading_warnings(self.trial), *self.posterior.diagnostics.warnings, *cautions(self.results))

    def file_name(self, part: str, extension: str) -> str:
        """A CSV file has no caption, so its name is what says that the data are simulated."""
        named = file_name(self.trial.name, extension=extension)
        label = "simulated" if self.trial.simulated and "simulated" not in named else ""
        return file_name(self.trial.name, label, part, extension=extension)
