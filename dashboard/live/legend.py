"""One legend above the four panels, so that arms' names are not repeated in each."""

from typing import Any

from dashboard.figures.plotly_render import legend_entry
from dashboard.figures.series_names import BENCHMARK_LABEL, WTP_LABEL, arm_look
from dashboard.figures.style import THRESHOLD, benchmark_style
from dashboard.specs.scenarios import SCENARIO_SPECS
from engine import Results

Entry = dict[str, Any]


def shared_legend(results: Results) -> list[Entry]:
    entries = [legend_entry(name, "both", arm_look(results, arm)) for arm, name in enumerate(results.trial.arm_names)]
    if results.assumptions.scenario != "BENCH":
        entries.append(legend_entry(BENCHMARK_LABEL, "line", benchmark_style(0, 2)))
    return [*entries, legend_entry(WTP_LABEL, "line", THRESHOLD)]


def own_legend(entries: list[Entry], shared: list[Entry], results: Results) -> list[Entry]:
    """What is left of a panel's legend for it to explain itself."""
    explained = {(entry["label"], entry["colour"]) for entry in shared}
    implied = (BENCHMARK_LABEL, SCENARIO_SPECS[results.assumptions.scenario].short_label)
    return [e for e in entries if e["label"] not in implied and (e["label"], e["colour"]) not in explained]
