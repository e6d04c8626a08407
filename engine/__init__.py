"""Dropsense's numbers. The names below are the public API; everything in the submodules may change.

>>> trial = demo_trial()  # or read_trial("trial.csv", months=[0, 6, 12])
>>> posterior = fit(trial)
>>> results = evaluate(posterior, Assumptions(scenario="MNAR-M", delta_utility=-0.1))
>>> results.means.shape
(2000, 2, 3, 2)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from engine.assumptions import Assumptions, Shift
from engine.errors import DropsenseError, InputError, StoreError
from engine.model.posterior import Posterior
from engine.model.settings import FitSettings
from engine.pins import Pins
from engine.results import Results
from engine.store import Store
from engine.trial.demo import demo_trial
from engine.trial.read import read_trial
from engine.trial.trial import Arm, Trial
from engine.version import __version__

if TYPE_CHECKING:
    from engine.evaluation import evaluate
    from engine.fitting import fit
    from engine.tipping.points import tipping_points

__all__ = [
    "Arm",
    "Assumptions",
    "DropsenseError",
    "FitSettings",
    "InputError",
    "Pins",
    "Posterior",
    "Results",
    "Shift",
    "Store",
    "StoreError",
    "Trial",
    "__version__",
    "demo_trial",
    "evaluate",
    "fit",
    "read_trial",
    "tipping_points",
]

# These bring in the compiler, which reading a file has no need to wait for.
_COMPILED = {"evaluate": "engine.evaluation", "fit": "engine.fitting", "tipping_points": "engine.tipping.points"}


def __getattr__(name: str) -> Any:
    if name not in _COMPILED:
        raise AttributeError(f"module 'engine' has no attribute {name!r}")
    return getattr(import_module(_COMPILED[name]), name)
