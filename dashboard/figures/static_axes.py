"""Axes for exported figures: titles and tick labels that fit the room they have."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.ticker import Formatter, MaxNLocator

from dashboard.figures.chart import Axis, Panel
from dashboard.figures.typesetting import text_height, text_width, wrap

_LABEL_SHARE = 0.38  # of a panel's width, for named rows


class _Ticks(Formatter):
    """As many decimals as the ticks need, a true minus sign, and the currency after it."""

    def __init__(self, axis: Axis) -> None:
        self._described = axis

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        percent = self._described.format == "percent"
        shown = np.asarray(values) * (100 if percent else 1)
        places = next((n for n in range(9) if np.allclose(shown.round(n), shown, rtol=1e-9, atol=1e-10)), 9)
        return [
            f"{'−' if value < 0 else ''}{self._described.prefix}{abs(value):,.{places}f}{'%' if percent else ''}"
            for value in shown.round(places)
        ]


def row_labels(panel: Panel, width: float, size: float) -> list[str]:
    """The labels of fixed y ticks, wrapped for a panel `width` points wide."""
    return [wrap(label, _LABEL_SHARE * width, size) for _, label in panel.y.ticks or ()]


def height_for_rows(panel: Panel, width: float, size: float) -> float:
    """The height in points below which named rows would collide."""
    labels = row_labels(panel, width, size)
    return len(labels) * (max((text_height(label, size) for label in labels), default=0) + 0.4 * size) + 6 * size


def label_axes(axes: Axes, panel: Panel, width: float, height: float, size: float) -> None:
    """`width` and `height` are the points that the panel has, labels included; `size` is the type size."""
    labels = row_labels(panel, width, size)
    gutter = max((text_width(label, size) for label in labels), default=3.5 * size) + (3 if panel.y.title else 1) * size
    across, up = width - gutter, height - 5 * size
    if panel.x.range:
        axes.set_xlim(*panel.x.range)
    if panel.y.range:
        axes.set_ylim(*panel.y.range)
    set_titles(axes, panel, across, up, size)
    if panel.y.ticks is None:
        number_ticks(axes.yaxis, panel.y, up / (2.8 * size))
    else:
        _fix_ticks(axes.yaxis, [position for position, _ in panel.y.ticks], labels)
    if panel.x.ticks is None:
        widest = max(text_width(label, size) for label in _Ticks(panel.x).format_ticks(_round_ticks(axes)))
        number_ticks(axes.xaxis, panel.x, across / (widest + 1.6 * size))
    else:
        _name_columns(axes, panel.x.ticks, across, size)
    axes.grid(axis="x" if panel.y.ticks and not panel.x.ticks else "y")


def set_titles(axes: Axes, panel: Panel, across: float, up: float, size: float) -> bool:
    """Wrap the titles for a plot of `across` by `up` points. Returns whether that changed them."""
    before = axes.get_title("left"), axes.get_xlabel(), axes.get_ylabel()
    titles = wrap(panel.title, across, size, True), wrap(panel.x.title, across, size), wrap(panel.y.title, up, size)
    axes.set_title(titles[0], loc="left", fontsize=size, fontweight="bold")
    axes.set(xlabel=titles[1], ylabel=titles[2])
    return titles != before


def number_ticks(drawn: DrawnAxis, axis: Axis, room: float) -> None:
    """Round ticks, at most `room` of them."""
    drawn.set_major_locator(MaxNLocator(int(np.clip(room, 2, 8)), steps=[1, 2, 5, 10], min_n_ticks=2))
    drawn.set_major_formatter(_Ticks(axis))


def _round_ticks(axes: Axes) -> list[float]:
    return list(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(*axes.get_xlim()))


def _fix_ticks(drawn: DrawnAxis, positions: list[float], labels: list[str]) -> None:
    """Ticks outside the range are left out, as matplotlib would widen the range to show them."""
    low, high = sorted(drawn.get_view_interval())
    kept = [index for index, position in enumerate(positions) if low <= position <= high]
    drawn.set_ticks([positions[index] for index in kept], [labels[index] for index in kept])


def _name_columns(axes: Axes, ticks: tuple[tuple[float, str], ...], across: float, size: float) -> None:
    """Names are wrapped, or slanted if a word is too long for that. Numbers that would collide are left out."""
    low, high = axes.get_xlim()
    positions, labels = [position for position, _ in ticks], [label for _, label in ticks]
    places = (np.array(positions) - low) / (high - low) * across
    room = np.abs(np.diff(places)).min(initial=across) - 0.5 * size
    if all(_is_number(label) for label in labels):
        edge = -np.inf
        for index in np.argsort(places):
            half = text_width(labels[index], size) / 2 + 0.2 * size
            labels[index], edge = (labels[index], places[index] + half) if places[index] - half >= edge else ("", edge)
    elif all(text_width(word, size) <= room for label in labels for word in label.split()):
        labels = [wrap(label, room, size) for label in labels]
    else:
        labels = [wrap(label, 11 * size, size) if room > 4 * size else label for label in labels]
        axes.tick_params(axis="x", labelrotation=45, labelrotation_mode="xtick")
    _fix_ticks(axes.xaxis, positions, labels)


def _is_number(label: str) -> bool:
    return label.lstrip("−-").replace(".", "").replace(",", "").isdigit()
