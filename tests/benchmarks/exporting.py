"""How long one figure and the deck take to export.

Run alone with `python -m tests.benchmarks.exporting`, on the simulated demo trial.
"""

import statistics
import time

import engine
from dashboard.exports import catalogue
from dashboard.exports.contents import Contents
from dashboard.exports.formats import FORMATS
from dashboard.figures.registry import MAIN_FIGURES
from dashboard.figures.static_render import MEDIA_TYPES, render
from engine import Assumptions

_ROUNDS = 3


def measure(posterior):
    """Seconds for the slowest main figure and format at slide size once warm, and for a deck on unseen assumptions."""
    contents = Contents(posterior, Assumptions(scenario="MNAR-M"))
    figures = catalogue.figures(contents)

    def figure(name, image_format):
        chart = figures[name].build()
        render(chart, image_format, "slide", catalogue.full_caption(chart, contents))

    figure("means", "png")
    slowest = max(
        statistics.median(_seconds(figure, name, image_format) for _ in range(_ROUNDS))
        for name in MAIN_FIGURES
        for image_format in MEDIA_TYPES
    )
    unseen = Contents(posterior, Assumptions(delta_utility=-0.123, rho=0.456))
    return {"figure_seconds": slowest, "deck_seconds": _seconds(FORMATS["pptx"].build, unseen)}


def _seconds(function, *arguments):
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


if __name__ == "__main__":
    for name, seconds in measure(engine.fit(engine.demo_trial())).items():
        print(f"{name}: {seconds:.2f}")
