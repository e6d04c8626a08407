"""A `Chart` as plain dicts for plotly.js: one figure a panel, so that CSS can lay panels out and wrap the legend.

assets/charts.js draws the result. Text bound for plotly is escaped here; titles and the legend stay plain text.
"""

import base64
import html
import textwrap
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dashboard.figures.chart import Axis, Bars, Chart, Heatmap, Note, Panel, Rule, Series
from dashboard.figures.extents import Span, data_spans, padded
from dashboard.figures.style import SOFT_INK
from dashboard.specs.style import Style
from engine.types import FloatArray

Json = dict[str, Any]

_TICK_FORMATS = {"number": "~g", "thousands": ",~f", "percent": ".0%"}
_HOVER_FORMATS = {"number": ".3~f", "thousands": ",.0f", "percent": ".1%"}
# See-through, because clouds are drawn beneath it.
_GRID = "rgba(27,39,51,0.08)"
# A rule is a line this many panels long, so that it still crosses a panel whose axes were held or panned.
_RULE_REACH = 6
_LONGEST_UNPACKED = 4


def chart_spec(chart: Chart, *, packed: bool = False) -> Json:
    """Ready for JSON. Each of `panels` is a complete plotly figure. With `packed`, long arrays are binary."""
    legend: dict[str, Json] = {}
    for panel in chart.panels:
        for mark in panel.marks:
            if isinstance(mark, Series | Bars | Rule) and mark.label:
                draw = mark.draw if isinstance(mark, Series) else "bar" if isinstance(mark, Bars) else "line"
                legend.setdefault(mark.label, legend_entry(mark.label, draw, mark.style))
    return {
        "name": chart.name,
        "title": chart.title,
        "description": chart.description,
        "columns": chart.columns,
        "legend": list(legend.values()),
        "panels": [_figure(panel, packed) for panel in chart.panels],
    }


def legend_entry(label: str, draw: str, style: Style) -> Json:
    return {"label": label, "draw": draw, **vars(style)}


def _escape(text: str) -> str:
    """plotly reads tags, entities and %{templates} in its text."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("\n", "<br>")


@lru_cache(256)
def _wrapped(text: str, width: int) -> str:
    lines = [line for part in text.split("\n") for line in textwrap.wrap(part, width, max_lines=3, placeholder="…")]
    return _escape("\n".join(lines))


def _figure(panel: Panel, packed: bool) -> Json:
    spans = data_spans(panel)
    filled = any(isinstance(mark, Heatmap) for mark in panel.marks)
    x_range, y_range = (
        axis.range or (span if filled else padded(span)) for axis, span in zip((panel.x, panel.y), spans, strict=True)
    )
    traces: list[Json] = []
    for mark in panel.marks:
        if isinstance(mark, Series):
            traces += _series(mark)
        elif isinstance(mark, Bars):
            traces.append(_bars(mark))
        elif isinstance(mark, Heatmap):
            traces.append(_heatmap(mark))
        elif isinstance(mark, Rule):
            traces.append(_rule(mark, x_range, y_range))
    if filled:
        # Or plotly would give the pointer to any line within 20 pixels, and not to the cell under it.
        traces = [t if t["type"] == "heatmap" else t | {"hovertemplate": "", "hoverinfo": "skip"} for t in traces]
    layout = {
        "xaxis": _axis(panel.x, x_range, tick_width=14),
        "yaxis": _axis(panel.y, y_range, tick_width=34),
        "annotations": [_note(mark) for mark in panel.marks if isinstance(mark, Note)],
        "margin": {"l": 8, "r": 10, "t": 6, "b": 8},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "barmode": "overlay",
        "hovermode": "closest",
        "showlegend": False,
    }
    return {
        "title": panel.title,
        "data": [_encoded(trace, packed) for trace in traces],
        "layout": layout,
        "spans": spans,
    }


def _axis(axis: Axis, span: Span, tick_width: int) -> Json:
    drawn = {
        "type": "linear",
        "title": {"text": _wrapped(axis.title, 52), "standoff": 7},
        "range": list(span),
        "automargin": True,
        "gridcolor": _GRID,
        "zeroline": False,
        "ticklabelstandoff": 3,
        **_number_format(axis),
    }
    if axis.ticks is not None:
        labels = [_wrapped(label, tick_width) for _, label in axis.ticks]
        drawn |= {"tickvals": [at for at, _ in axis.ticks], "ticktext": labels, "tickprefix": ""}
    return drawn | {"hoverformat": _HOVER_FORMATS[axis.format]}


def _number_format(axis: Axis) -> Json:
    return {"tickformat": _TICK_FORMATS[axis.format], "tickprefix": _escape(axis.prefix)}


def _series(series: Series) -> list[Json]:
    style = series.style
    if series.draw == "cloud":
        marker = {"color": style.colour, "size": min(style.size, 4), "opacity": style.opacity}
        points = {"x": _packed(series.x), "y": _packed(series.y)}
        return [{"type": "scatter", "mode": "markers", "meta": "cloud", "marker": marker, **points}]
    x, y = _numbers(series.x), _numbers(series.y)
    trace = {
        "type": "scatter",
        "mode": {"line": "lines", "markers": "markers", "both": "lines+markers"}[series.draw],
        "x": x,
        "y": y,
        "line": _line(style),
        "marker": _marker(style),
        "opacity": style.opacity,
        **_hover(series.label, "%{text}" if series.x_labels else "%{x}"),
    }
    if series.x_labels:
        trace["text"] = [_escape(label) for label in series.x_labels]
    if series.lower is None or series.upper is None:
        return [trace]
    if series.interval == "band":
        return [_band(series, series.lower, series.upper), trace]
    along, centre = ("x", series.x) if series.interval == "horizontal" else ("y", series.y)
    trace[f"error_{along}"] = {
        "array": _numbers(np.subtract(series.upper, centre)),
        "arrayminus": _numbers(np.subtract(centre, series.lower)),
        "color": style.colour,
        "thickness": min(style.width, 1.8),
        "width": 0,
    }
    return [trace]


def _band(series: Series, lower: ArrayLike, upper: ArrayLike) -> Json:
    """One closed outline for each unbroken run of the interval."""
    x, low, high = np.broadcast_arrays(series.x, lower, upper)
    known = np.flatnonzero(np.isfinite(x + low + high))
    runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
    return {
        "type": "scatter",
        "mode": "none",
        "x": _numbers(np.concatenate([part for run in runs for part in (x[run], x[run][::-1], [np.nan])])),
        "y": _numbers(np.concatenate([part for run in runs for part in (low[run], high[run][::-1], [np.nan])])),
        "fill": "toself",
        "fillcolor": series.style.colour,
        "opacity": 0.14 * series.style.opacity,
        "hoverinfo": "skip",
    }


def _bars(bars: Bars) -> Json:
    positions, base, end = np.broadcast_arrays(bars.positions, bars.base, bars.end)
    across, along = ("y", "x") if bars.horizontal else ("x", "y")
    fill = "#ffffff" if bars.style.hollow else bars.style.colour
    return {
        "type": "bar",
        "orientation": "h" if bars.horizontal else "v",
        across: _numbers(positions),
        along: _numbers(end - base),
        "base": _numbers(base),
        "width": bars.thickness,
        "marker": {"color": fill, "line": {"color": bars.style.colour, "width": int(bars.style.hollow)}},
        "opacity": bars.style.opacity,
        **_hover(bars.label),
    }


def _heatmap(heatmap: Heatmap) -> Json:
    scale, stops = heatmap.scale, np.linspace(0, 1, len(heatmap.colours)).tolist()
    title = {"text": _wrapped(scale.title, 44), "side": "right"}
    bar = {"title": title, "thickness": 10, "outlinewidth": 0, "ypad": 0, **_number_format(scale)}
    if scale.ticks is not None:
        bar |= {"tickvals": [at for at, _ in scale.ticks], "ticktext": [_escape(text) for _, text in scale.ticks]}
    return {
        "type": "heatmap",
        "x": _numbers(heatmap.x),
        "y": _numbers(heatmap.y),
        "z": _numbers(heatmap.z),
        **(dict(zip(("zmin", "zmax"), scale.range, strict=True)) if scale.range else {}),
        "colorscale": list(zip(stops, heatmap.colours, strict=True)),
        "colorbar": bar,
        "hoverongaps": False,
        "hovertemplate": f"%{{x}}, %{{y}}<br>%{{z:{_HOVER_FORMATS[scale.format]}}}<extra></extra>",
    }


def _rule(rule: Rule, x_range: Span, y_range: Span) -> Json:
    x, y = (
        padded(span, _RULE_REACH) if at is None else (at, at) for at, span in ((rule.x, x_range), (rule.y, y_range))
    )
    line = {"line": _line(rule.style), "opacity": rule.style.opacity, "hoverinfo": "skip"}
    return {"type": "scatter", "mode": "lines", "x": list(x), "y": list(y), **line}


def _note(note: Note) -> Json:
    return {
        "text": _escape(note.text),
        "xref": "paper",
        "yref": "paper",
        "x": note.x,
        "y": note.y,
        "xanchor": note.align,
        "align": note.align,
        "showarrow": False,
        "font": {"color": SOFT_INK},
    }


def _line(style: Style) -> Json:
    return {"color": style.colour, "dash": style.dash, "width": style.width}


def _marker(style: Style) -> Json:
    fill, edge = ("#ffffff", style.colour) if style.hollow else (style.colour, "#ffffff")
    outline = {"color": edge, "width": 1.6 if style.hollow else 0.6 * (style.size >= 6)}
    return {"color": fill, "symbol": style.symbol, "size": style.size + (not style.hollow), "line": outline}


def _hover(label: str, x: str = "%{x}") -> Json:
    heading = f"{_wrapped(label, 40)}<br>" if label else ""
    return {"hovertemplate": heading + x + ", %{y}<extra></extra>"}


def _numbers(values: ArrayLike) -> FloatArray:
    return np.atleast_1d(np.asarray(values, dtype=np.float64))


def _encoded(trace: Json, packed: bool) -> Json:
    for key, value in trace.items():
        if isinstance(value, np.ndarray):
            is_long = value.ndim == 1 and value.size > _LONGEST_UNPACKED
            trace[key] = _packed(value) if packed and is_long else _listed(value)
        elif isinstance(value, dict):
            _encoded(value, packed)
    return trace


def _listed(array: FloatArray) -> list[Any]:
    """Nested lists, with `None` for a gap."""
    finite = np.isfinite(array)
    return (array if finite.all() else np.where(finite, array.astype(object), np.array(None))).tolist()


def _packed(values: ArrayLike) -> Json:
    """plotly's typed array: a quarter of the size of a list, and nothing to parse."""
    return {"dtype": "f4", "bdata": base64.b64encode(np.asarray(values, dtype="<f4").tobytes()).decode()}
