"""How the main figures name and style an arm, and when they show the benchmark."""

from dashboard.figures.style import result_style
from dashboard.specs.scenarios import SCENARIO_SPECS
from dashboard.specs.style import Style
from dashboard.text.names import shortened
from engine import Results

BENCHMARK_LABEL = "Benchmark (BENCH)"
WTP_LABEL = "Willingness to pay"


def shown_benchmark(results: Results, benchmark: Results | None) -> Results | None:
    return None if results.assumptions.scenario == "BENCH" else benchmark


def arm_look(results: Results, arm: int) -> Style:
    return result_style(results.assumptions.scenario, arm, len(results.trial.arms))


def comparison_label(results: Results, arm: int) -> str:
    """With one comparison the legend tells scenarios apart, and with several, arms."""
    names = results.trial.arm_names
    return SCENARIO_SPECS[results.assumptions.scenario].short_label if len(names) == 2 else names[arm]


def against_control(results: Results) -> str:
    names = results.trial.arm_names
    return f"{shortened(names[1]) if len(names) == 2 else 'each arm'} against {shortened(names[0])}"
