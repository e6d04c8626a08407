"""How far a figure would move under another seed, by batch means."""

from statistics import NormalDist

import numpy as np

from engine.types import FloatArray

BATCHES = 25


def batch_position(draws: int) -> FloatArray:
    """From 0 up to 1. Draws half a run apart have opposite shifts, so they share a position."""
    half = -(-draws // 2)
    return np.arange(draws) % half / half


def error_of_mean(draws: FloatArray) -> FloatArray:
    """The standard error of the mean over the first axis of (draws, quantities)."""
    batches = min(BATCHES, len(draws) // 2)
    batch = (batch_position(len(draws)) * batches).astype(np.int64)
    means = np.column_stack([np.bincount(batch, column) for column in draws.T]) / np.bincount(batch)[:, None]
    return means.std(axis=0, ddof=1) / np.sqrt(batches)


def error_of_probability(draws: FloatArray, balanced: FloatArray) -> FloatArray:
    """Of the share of `draws` above zero, where their part `balanced` has been made to average exactly zero."""
    standard = NormalDist()
    shares = np.clip((draws > 0).mean(axis=0), 1e-9, 1 - 1e-9)
    density = np.array([standard.pdf(standard.inv_cdf(share)) for share in shares.tolist()])
    return error_of_mean((draws > 0) - density * balanced / np.maximum(draws.std(axis=0), 1e-300))
