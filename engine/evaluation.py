"""The cheap step: results for a posterior under one set of assumptions."""

import threading
from weakref import WeakKeyDictionary

from engine.assumptions import Assumptions
from engine.gcomp import GComputation
from engine.model.posterior import Posterior
from engine.results import Results

_computations: WeakKeyDictionary[Posterior, GComputation] = WeakKeyDictionary()
_lock = threading.Lock()


def evaluate(posterior: Posterior, assumptions: Assumptions | None = None, *, preview: bool = False) -> Results:
    """Visit means, QALYs, costs and the decision under `assumptions` (BENCH by default).

    The same arguments always give the same numbers. `preview` trades precision for speed on large trials, while a
    slider is being dragged; `Results.exact` says whether it had to.
    """
    assumptions = assumptions or Assumptions()
    with _lock:
        computation = _computations.get(posterior)
    if computation is None:
        computation = GComputation(posterior.trial, posterior.arms, posterior.settings.seed)
        with _lock:
            computation = _computations.setdefault(posterior, computation)
    return Results(posterior, assumptions, *computation.visit_means(assumptions, preview))
