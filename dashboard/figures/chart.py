"""A figure, described once and drawn twice: by plotly on the page, and by matplotlib in exports.

All text here is plain text. Each renderer escapes it, so an arm's name can never become markup or mathematics.
"""

from dataclasses import dataclass, field
from typing import Literal

from numpy.typing import ArrayLike

from dashboard.specs.style import Style


@dataclass(frozen=True, eq=False)
class Series:
    """Points, a line, or both, with an optional interval from `lower` to `upper`. NaN leaves a gap.

    A `label` puts it in the legend, once however many panels repeat it.
    """

    x: ArrayLike
    y: ArrayLike
    style: Style
    label: str = ""
    draw: Literal["line", "markers", "both", "cloud"] = "line"  # a cloud is thousands of small dots
    lower: ArrayLike | None = None
    upper: ArrayLike | None = None
    interval: Literal["band", "vertical", "horizontal"] = "vertical"
    x_labels: tuple[str, ...] = ()  # what to show for each point on hover, where it does not stand at its true x


@dataclass(frozen=True, eq=False)
class Bars:
    """Bars from `base` to `end`, centred on `positions`."""

    positions: ArrayLike
    end: ArrayLike
    style: Style
    label: str = ""
    base: ArrayLike = 0.0
    thickness: float = 0.8  # in axis units
    horizontal: bool = False


@dataclass(frozen=True, eq=False)
class Heatmap:
    """`z` has shape (y, x). `colours` are evenly spaced over `scale.range`, and `scale` labels the colour bar."""

    x: ArrayLike
    y: ArrayLike
    z: ArrayLike
    colours: tuple[str, ...]
    scale: "Axis"


@dataclass(frozen=True)
class Rule:
    """A line right across the panel: vertical at `x`, or horizontal at `y`."""

    style: Style
    x: float | None = None
    y: float | None = None
    label: str = ""


@dataclass(frozen=True)
class Note:
    """A few words at a position given as a fraction of the panel, from its bottom left corner."""

    text: str
    x: float
    y: float
    align: Literal["left", "center", "right"] = "left"


Mark = Series | Bars | Heatmap | Rule | Note


@dataclass(frozen=True)
class Axis:
    title: str = ""
    range: tuple[float, float] | None = None
    format: Literal["number", "thousands", "percent"] = "number"  # percent shows 0.5 as 50%
    prefix: str = ""  # such as a currency
    ticks: tuple[tuple[float, str], ...] | None = None  # fixed positions and their labels


@dataclass(frozen=True, eq=False)
class Panel:
    marks: tuple[Mark, ...]  # drawn in order
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    title: str = ""


@dataclass(frozen=True, eq=False)
class Chart:
    """Panels fill `columns` columns, row by row, and share one legend."""

    name: str  # lower-case words and hyphens: the stem of its file name
    title: str
    panels: tuple[Panel, ...]
    columns: int = 1
    description: str = ""  # what it shows, for captions and screen readers
