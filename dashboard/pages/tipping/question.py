"""What the page is asking about, read from the browser and checked, and the figures that answer it."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import engine
from dashboard.figures.chart import Chart
from dashboard.figures.tipping import map_chart
from dashboard.figures.tornado import tornado_chart
from dashboard.state.view import View
from dashboard.state.workspace import Workspace
from engine import Assumptions, InputError, Posterior, Results, Trial
from engine.analysis.tipping.answers import starting_point
from engine.analysis.tipping.maps import MAPS, TippingMap
from engine.analysis.tipping.tornado import tornado

FIGURES = (*MAPS, "tornado")

# The latest map of each kind, so that changing its range, clicking it or downloading it is instant.
_latest_maps: WeakKeyDictionary[Posterior, dict[str, tuple[tuple[Assumptions, int], TippingMap]]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Question:
    """One arm against the control, under the view's assumptions."""

    view: View
    posterior: Posterior
    comparison: int

    @classmethod
    def read(cls, workspace: Workspace, view: View, comparison: object) -> "Question":
        posterior = workspace.posterior(view)
        if type(comparison) is not int or not 0 <= comparison < len(posterior.arms) - 1:
            raise InputError("This trial has no such comparison. Reload the page.")
        view.assumptions.shift_table(posterior.trial)
        return cls(view, posterior, comparison)

    @property
    def trial(self) -> Trial:
        return self.posterior.trial

    @property
    def start(self) -> Assumptions:
        return starting_point(self.view.assumptions)

    def current(self) -> Results:
        return engine.evaluate(self.posterior, self.start)

    def map(self, kind: str) -> TippingMap:
        latest, key = _latest_maps.setdefault(self.posterior, {}), (self.start, self.comparison)
        entry = latest.get(kind)
        if entry is None or entry[0] != key:
            entry = latest[kind] = key, MAPS[kind](self.posterior, *key)
        return entry[1]

    def figure(self, name: str, whole: bool) -> Chart:
        """`name` is one of `FIGURES`."""
        if name in MAPS:
            return map_chart(self.map(name), self.trial, whole=whole)
        return tornado_chart(tornado(self.posterior, self.start, self.comparison), self.current(), self.comparison)
