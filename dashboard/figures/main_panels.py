"""The four main figures, each a pure function of `Results`, with BENCH as a muted comparison."""

from dashboard.figures.acceptability import ceac_chart
from dashboard.figures.chart import Chart
from dashboard.figures.plane import plane_chart
from dashboard.figures.totals import totals_chart
from dashboard.figures.visit_means import means_chart
from engine import Results

__all__ = ["ceac_chart", "main_charts", "means_chart", "plane_chart", "totals_chart"]


def main_charts(results: Results, benchmark: Results | None = None) -> tuple[Chart, ...]:
    """`benchmark` is BENCH under the same valuation. It is left out when it is the scenario itself."""
    return tuple(draw(results, benchmark) for draw in (means_chart, totals_chart, plane_chart, ceac_chart))
