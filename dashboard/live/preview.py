"""Results while a slider is held. Every draw is smooth in a shift, so the engine is asked only at a few fixed stops."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from typing import Any

import numpy as np

import engine
from engine import Assumptions, Posterior, Results

_STRETCHES = 16


def between_stops(
    posterior: Posterior, assumed_at: Callable[[float], Assumptions], slider: Mapping[str, Any]
) -> Results:
    """At the `slider`'s value, on a line between the stops either side."""
    value, least, most, step = (slider[key] for key in ("value", "min", "max", "step"))
    stretch = step * math.ceil((most - least) / step / _STRETCHES)
    below = math.floor(value / stretch)
    low, high = max(round(below * stretch, 10), least), min(round((below + 1) * stretch, 10), most)
    if not low < value < high:
        return engine.evaluate(posterior, assumed_at(value), preview=True)
    lower, upper = (remembered(posterior, assumed_at(stop)) for stop in (low, high))
    share = (value - low) / (high - low)
    blended: dict[str, Any] = {
        name: (1 - share) * getattr(lower, name) + share * getattr(upper, name)
        for name in (each.name for each in fields(Results))
        if isinstance(getattr(lower, name), np.ndarray)
    }
    return replace(lower, assumptions=assumed_at(value), exact=False, **blended)


def remembered(posterior: Posterior, assumptions: Assumptions) -> Results:
    """A preview. Each move of a drag needs the same three: two stops and the benchmark, which is always exact."""
    return _evaluated(_Question(posterior, assumptions.model_dump_json(), assumptions))


@dataclass(frozen=True)
class _Question:
    posterior: Posterior
    key: str
    assumptions: Assumptions = field(compare=False)


@lru_cache(4)
def _evaluated(question: _Question) -> Results:
    return engine.evaluate(question.posterior, question.assumptions, preview=True)
