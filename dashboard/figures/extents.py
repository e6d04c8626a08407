"""How far a panel's marks reach, and axis ranges to hold them."""

import numpy as np
from numpy.typing import ArrayLike

from dashboard.figures.chart import Bars, Heatmap, Mark, Panel, Rule, Series

Span = tuple[float, float]


def data_spans(panel: Panel) -> tuple[Span, Span]:
    """The least and greatest x, and y, that the marks cover."""
    reaches = [_reach(mark) for mark in panel.marks]
    return span_of(*(x for xs, _ in reaches for x in xs)), span_of(*(y for _, ys in reaches for y in ys))


def span_of(*values: ArrayLike) -> Span:
    """The least and greatest finite value, moved apart if they are equal."""
    flat = np.concatenate([np.ravel(part) for part in (*values, np.nan)])
    finite = flat[np.isfinite(flat)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    spare = 0.0 if high > low else abs(low) / 10 or 1.0
    return low - spare, high + spare


def padded(span: Span, share: float = 0.06) -> Span:
    """`span` with a `share` of its length added at each end."""
    margin = share * (span[1] - span[0])
    return span[0] - margin, span[1] + margin


def _reach(mark: Mark) -> tuple[list[ArrayLike], list[ArrayLike]]:
    if isinstance(mark, Series):
        ends = [end for end in (mark.lower, mark.upper) if end is not None]
        return ([mark.x, *ends], [mark.y]) if mark.interval == "horizontal" else ([mark.x], [mark.y, *ends])
    if isinstance(mark, Bars):
        across: list[ArrayLike] = [np.add(mark.positions, side * mark.thickness / 2) for side in (-1, 1)]
        return ([mark.base, mark.end], across) if mark.horizontal else (across, [mark.base, mark.end])
    if isinstance(mark, Heatmap):
        return [_outer_edges(mark.x)], [_outer_edges(mark.y)]
    if isinstance(mark, Rule):
        return [] if mark.x is None else [mark.x], [] if mark.y is None else [mark.y]
    return [], []


def _outer_edges(centres: ArrayLike) -> ArrayLike:
    at = np.asarray(centres, dtype=np.float64)
    first, last = np.diff(at)[[0, -1]] if len(at) > 1 else (1.0, 1.0)
    return [at[0] - first / 2, at[-1] + last / 2]
