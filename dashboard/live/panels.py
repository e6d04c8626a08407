"""The figures that a panel can show."""

from collections.abc import Callable

import engine
from dashboard.figures.chart import Chart
from dashboard.figures.registry import RESULT_FIGURES
from engine import Assumptions, InputError, Posterior, Results, Trial


def panel_titles(trial: Trial) -> dict[str, str]:
    return {name: figure.title_for(trial) for name, figure in RESULT_FIGURES.items() if figure.suits(trial)}


def panel_chart(name: object, results: Results, benchmark: Results | None) -> Chart:
    if not isinstance(name, str) or name not in RESULT_FIGURES:
        raise InputError(f"There is no such panel. The panels are: {', '.join(RESULT_FIGURES)}.")
    return RESULT_FIGURES[name](results, benchmark)


def with_benchmark(posterior: Posterior, assumptions: Assumptions) -> tuple[Results, Results | None]:
    return engine.evaluate(posterior, assumptions), benchmark_for(posterior, assumptions)


def benchmark_for(
    posterior: Posterior,
    assumptions: Assumptions,
    evaluate: Callable[[Posterior, Assumptions], Results] = engine.evaluate,
) -> Results | None:
    """BENCH under the same valuation, unless that is the scenario itself."""
    return None if assumptions.scenario == "BENCH" else evaluate(posterior, assumptions.with_scenario("BENCH"))
