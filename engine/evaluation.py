"""The cheap step: results for a posterior under one set of assumptions."""

import math
import threading
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from engine.assumptions import Assumptions
from engine.model.posterior import Posterior
from engine.results import Results

if TYPE_CHECKING:
    from engine.gcomp.requests import Computation

# Any finite allowance gets at least the usual effort, and this one no more. A preview can get less: too rough to keep.
USUAL_ALLOWANCE, _PREVIEW_ALLOWANCE = 1e9, math.inf

_computations: WeakKeyDictionary[Posterior, "Computation"] = WeakKeyDictionary()
_lock = threading.Lock()


def evaluate(posterior: Posterior, assumptions: Assumptions | None = None, *, preview: bool = False) -> Results:
    """Visit means, QALYs, costs and the decision under `assumptions` (BENCH by default).

    The same arguments always give the same numbers. `preview` trades precision for speed, for use while a
    slider is being dragged; `Results.exact` says whether it had to.
    """
    return evaluate_with_allowance(posterior, assumptions or Assumptions(), _PREVIEW_ALLOWANCE if preview else 1.0)


def evaluate_with_allowance(posterior: Posterior, assumptions: Assumptions, error_allowance: float) -> Results:
    """`evaluate`, allowing `error_allowance` times the Monte Carlo variance."""
    return Results(posterior, assumptions, *computation_of(posterior).visit_means(assumptions, error_allowance))


def computation_of(posterior: Posterior) -> "Computation":
    """The posterior's own, which remembers what it has worked out."""
    with _lock:
        computation = _computations.get(posterior)
    if computation is None:
        # Here rather than above, so that a server can start listening before the compiler has loaded.
        from engine.gcomp.computation import new_computation

        computation = new_computation(posterior.trial, posterior.settings, posterior.arms)
        with _lock:
            computation = _computations.setdefault(posterior, computation)
    return computation
