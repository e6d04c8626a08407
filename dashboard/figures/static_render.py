"""A `Chart` as a PNG, SVG or PDF file. matplotlib draws it, so no browser is needed."""

from collections.abc import Sequence

from dashboard.figures.chart import Chart
from dashboard.figures.sizes import SIZES, Size
from engine import InputError

MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}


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
