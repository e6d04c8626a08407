"""The sizes at which a figure is exported."""

from dataclasses import dataclass

PNG_DPI = 300


@dataclass(frozen=True)
class Size:
    """Lengths are in inches and type in points.

    With no `height`, a figure is as tall as its panels need, and a lone panel's height is `aspect` times its width.
    """

    label: str
    width: float
    font: float
    height: float | None = None
    most_columns: int = 6
    aspect: float = 0.58


SIZES = {
    "column": Size("Journal column (89 mm)", 89 / 25.4, font=7, most_columns=1, aspect=0.78),
    "full": Size("Journal page width (180 mm)", 180 / 25.4, font=8, most_columns=4),
    "slide": Size("Slide (16:9)", 40 / 3, font=15, height=7.5),
}
