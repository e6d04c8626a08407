"""A `Chart` as a PNG, SVG or PDF file. matplotlib draws it, so no browser is needed."""

from collections.abc import Sequence
from dataclasses import dataclass

from dashboard.figures.chart import Chart
from engine import InputError

MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}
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


def render(
    chart: Chart, image_format: str = "png", size: str | Size = "full", caption: str = "", *, titled: bool = True
) -> bytes:
    """The file's bytes, with `caption` wrapped beneath the figure. Safe to call from any thread."""
    return render_formats(chart, [image_format], size, caption, titled=titled)[image_format]


def render_formats(
    chart: Chart, formats: Sequence[str], size: str | Size, caption: str = "", *, titled: bool = True
) -> dict[str, bytes]:
    """As `render`, laying the figure out once for all the `formats`."""
    for image_format in set(formats) - set(MEDIA_TYPES):
        raise InputError(f"There is no figure format {image_format!r}. Choose from: {', '.join(MEDIA_TYPES)}.")
    if isinstance(size, str) and size not in SIZES:
        raise InputError(f"There is no figure size {size!r}. Choose from: {', '.join(SIZES)}.")
    # Importing matplotlib takes about a second, which start-up must not pay.
    from dashboard.figures.static_layout import draw_files

    return draw_files(chart, formats, SIZES[size] if isinstance(size, str) else size, caption, titled)
