import io
import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from dashboard.figures.chart import Axis, Bars, Chart, Heatmap, Note, Panel, Rule, Series
from dashboard.figures.sizes import SIZES
from dashboard.figures.static_layout import house_style, lay_out
from dashboard.figures.static_render import render
from dashboard.specs.style import Style
from engine import InputError

BLUE = Style("#0b62a8")
NAMES = (
    "Treatment as usual in community mental health teams",
    r"$\frac{1}{$ <b>x</b>",
    "_hidden",
    "Pneumonoultramicroscopicsilicovolcanoconiosis",
)
TICKS = tuple(enumerate(NAMES))
CHART = Chart(
    "everything",
    f"{NAMES[0]} against {NAMES[3]}",
    (
        Panel(
            (*(Series([0, 1], [n, -2500], BLUE, name, "both") for n, name in TICKS), Rule(BLUE, y=0)),
            Axis(NAMES[0]),
            Axis("Cost", format="thousands", prefix="$"),
            NAMES[0],
        ),
        Panel((Bars(range(4), [1, 2, 3, 4], BLUE, horizontal=True), Note("A note", 0.5, 0.5)), y=Axis(ticks=TICKS)),
        Panel((Series(*np.random.default_rng(0).normal(size=(2, 500)), BLUE, draw="cloud"),)),
        Panel(
            (Heatmap([0, 1], [0, 1], [[0, 1], [np.nan, 0.5]], ("#ffffff", "#000000"), Axis("P", (0, 1), "percent")),)
        ),
    ),
    columns=2,
)
CAPTION = "A caption of many words, with $two$ dollar signs. " * 9


@pytest.mark.parametrize("size", SIZES.values(), ids=SIZES)
def test_nothing_is_cut_or_overlaps(size):
    with house_style(size.font):
        figure = lay_out(CHART, size, CAPTION)
        figure.draw_without_rendering()
        boxes = [part.get_tightbbox() for part in (*figure.texts, *figure.legends, *figure.axes)]
    for box in boxes:
        assert figure.bbox.contains(*box.min)
        assert figure.bbox.contains(*box.max)
    assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))


def test_a_png_is_300_dpi_at_the_journals_width():
    image = Image.open(io.BytesIO(render(CHART, "png", "column")))
    assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert image.width == pytest.approx(89 / 25.4 * 300, abs=1)


def test_vector_files_hold_no_picture_and_names_stay_text():
    svg, pdf = render(CHART, "svg"), render(CHART, "pdf")
    assert b"<image" not in svg
    assert b"/Subtype /Image" not in pdf
    assert b"/Type3" not in pdf
    assert {*NAMES[1:3], "−$2,000", "100%"} <= set(ElementTree.fromstring(svg).itertext())


def test_threads_get_the_same_bytes():
    small = Chart("one", "One", CHART.panels[:1])
    with ThreadPoolExecutor(4) as pool:
        files = list(pool.map(lambda size: render(small, "svg", size), ["column", "slide"] * 2))
    assert files[0] == files[2] != files[1] == files[3]


@pytest.mark.parametrize(("options", "choice"), [(("gif", "full"), "png, svg, pdf"), (("png", "huge"), "column")])
def test_a_wrong_option_lists_the_right_ones(options, choice):
    with pytest.raises(InputError, match=choice):
        render(CHART, *options)


def test_start_up_loads_no_drawing_or_office_library():
    heavy = {"matplotlib", "pptx", "docx", "xlsxwriter"}
    code = f"import sys, dashboard.pages.export, dashboard.cli.export; sys.exit(bool({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
