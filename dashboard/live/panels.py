"""The figures that a panel can show."""

from collections.abc import Callable
from typing import NamedTuple

import engine
from dashboard.figures.chart import Chart
from dashboard.figures.leavers import leavers_chart
from dashboard.figures.main_panels import ceac_chart, means_chart, plane_chart, totals_chart
from dashboard.figures.value import best_arm_chart, evpi_chart, net_benefit_chart
from engine import Assumptions, InputError, Posterior, Results, Trial


class PanelChoice(NamedTuple):
    title: str
    draw: Callable[[Results, Results | None], Chart]
    fewest_arms: int = 2


PANELS = {
    "means": PanelChoice("Means by visit", means_chart),
    "totals": PanelChoice("QALYs and total costs", totals_chart),
    "plane": PanelChoice("Cost-effectiveness plane", plane_chart),
    "ceac": PanelChoice("Acceptability (pairwise CEAC)", ceac_chart),
    "leavers": PanelChoice("Those who left, and those who stayed", lambda results, _: leavers_chart(results)),
    "net-benefit": PanelChoice("Net benefit", net_benefit_chart),
    "evpi": PanelChoice("Value of perfect information (EVPI)", evpi_chart),
    "best-arm": PanelChoice("Probability of being the best arm", lambda results, _: best_arm_chart(results), 3),
}
MAIN_PANELS = tuple(PANELS)[:4]


def panel_titles(trial: Trial) -> dict[str, str]:
    """Those that suit this trial. With two arms, the CEAC cannot be mistaken for the probability of being best."""
    titles = {name: panel.title for name, panel in PANELS.items() if len(trial.arms) >= panel.fewest_arms}
    return titles if "best-arm" in titles else titles | {"ceac": "Acceptability curve (CEAC)"}


def panel_chart(name: object, results: Results, benchmark: Results | None) -> Chart:
    if not isinstance(name, str) or name not in PANELS:
        raise InputError(f"There is no such panel. The panels are: {', '.join(PANELS)}.")
    return PANELS[name].draw(results, benchmark)


def with_benchmark(
    posterior: Posterior, assumptions: Assumptions, preview: bool = False
) -> tuple[Results, Results | None]:
    """The results, and BENCH under the same valuation unless that is the scenario itself."""
    results = engine.evaluate(posterior, assumptions, preview=preview)
    if assumptions.scenario == "BENCH":
        return results, None
    return results, engine.evaluate(posterior, assumptions.with_scenario("BENCH"))
