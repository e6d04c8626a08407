"""Arrays as text for a web page. model.js unpacks them."""

import base64
from typing import Any

import numpy as np

from engine.types import FloatArray

_LEVELS = 2**16 - 1


def packed(values: FloatArray) -> dict[str, Any]:
    """In single precision."""
    return {"shape": values.shape, "data": _text(values, "<f4")}


def packed_small(values: FloatArray) -> dict[str, Any]:
    """In two bytes a value, spread over the range of each row of the last axis."""
    low, step, levels = _levels(values)
    return {
        "shape": values.shape,
        "data": _text(levels, "<u2"),
        "low": low.ravel().tolist(),
        "step": step.ravel().tolist(),
    }


def as_unpacked(values: FloatArray) -> FloatArray:
    """What the page gets back from `packed_small`."""
    low, step, levels = _levels(values)
    return low + step * levels


def _levels(values: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    low, step = values.min(axis=-1, keepdims=True), np.ptp(values, axis=-1, keepdims=True) / _LEVELS
    return low, step, np.rint((values - low) / np.where(step > 0, step, 1))


def _text(values: FloatArray, dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()
