"""While a slider is held the marks are on a canvas, and nobody should be able to tell."""

import io

import numpy as np
import pytest
from PIL import Image, ImageFilter

from dashboard.figures.chart import Axis, Bars, Chart, Note, Panel, Rule, Series
from dashboard.figures.plotly_render import chart_spec
from dashboard.specs.style import Dash, Style, Symbol
from tests.browser.live import hold, panel_data, release, settle

_DRAW = """async ([chart, axes]) => {
  window.card ??= new dropsense.ChartCard(document.body.appendChild(dropsense.element("div", {
    id: "card", className: "card chart", style: "position: fixed; z-index: 99; inset: 0 40% 30% 0; background: white",
  })));
  await card.draw(chart, axes);
}"""


def picture(locator):
    image = Image.open(io.BytesIO(locator.screenshot())).convert("RGB")
    # Blurred, because the two smooth their edges differently.
    return np.asarray(image.filter(ImageFilter.GaussianBlur(1.2)), dtype=int)


def differing_pixels(one, other):
    return int((np.abs(one - other).max(axis=-1) > 40).sum())


def every_kind_of_mark(at, words="A note"):
    x, gappy = np.arange(6.0), np.array([1, 2, np.nan, 2, 3, 2]) + at
    marks = [
        *(Series(x, x / 9 + row / 2 + at, Style("#0b62a8", dash)) for row, dash in enumerate(Dash.__args__)),
        *(
            Series(
                [column * 0.7],
                [6 + hollow + at],
                Style("#111111", symbol=symbol, size=16, hollow=hollow),
                "",
                "markers",
            )
            for column, symbol in enumerate(Symbol.__args__)
            for hollow in (False, True)
        ),
        Series(x, gappy + 2, Style("#d55e00"), "", "both", gappy + 1.5, gappy + 3),
        Series(x, gappy, Style("#000000"), lower=gappy - 1, upper=gappy + 1, interval="band"),
        Series([2], [8 + at], Style("#12916b"), "", "markers", [1], [4], "horizontal"),
        Series(6 + np.sin(np.arange(300)), 7 + np.cos(np.arange(300) * 1.3) + at, Style("#b8579a"), draw="cloud"),
        Bars([6, 7], [2 + at, 3], Style("#a88400"), thickness=0.5),
        Bars([4 + at], [7], Style("#a88400", hollow=True), base=6, horizontal=True),
        Rule(Style("#111111"), x=5.5 + at),
        Note(words, 0.8, 0.98),
    ]
    return Chart("marks", "Marks", (Panel(tuple(marks), Axis("x", (-0.5, 8)), Axis("y", (-0.5, 9))),))


def test_the_canvas_draws_every_kind_of_mark_as_plotly_does(page, server):
    def draw(chart, axes):
        page.evaluate(_DRAW, [chart_spec(chart, packed=axes == "dragged"), axes])
        return picture(page.locator("#card")), page.locator("#card .sketched").count()

    page.goto(server.link())
    settle(page)
    before, _ = draw(every_kind_of_mark(0), "fresh")
    sketch, sketched = draw(every_kind_of_mark(0.3), "dragged")
    final, still_sketched = draw(every_kind_of_mark(0.3), "steady")
    assert (sketched, still_sketched) == (1, 0)
    assert differing_pixels(before, final) > 5000
    assert differing_pixels(sketch, final) < 10

    # Words are plotly's to draw, so it keeps a panel whose words change.
    assert draw(every_kind_of_mark(0, "Other words"), "dragged")[1] == 0
    assert "Other words" in page.text_content("#card")
    assert differing_pixels(picture(page.locator("#card"))[120:], before[120:]) < 10


@pytest.mark.parametrize("path", ["/", "/present"])
def test_letting_go_changes_nothing_to_the_eye_and_leaves_the_marks_of_a_fresh_load(page, server, path):
    page.goto(server.link(path))
    settle(page)
    plane = page.locator("[data-drawn=plane] .plot-area")
    before = picture(plane)
    hold(page, "delta_utility", [0.42, 0.44, 0.46])
    assert page.locator(".sketched").count() == page.locator(".plot-area").count()
    held = picture(plane)
    release(page)
    assert page.locator(".sketched").count() == 0
    assert differing_pixels(held, picture(plane)) < differing_pixels(before, held) / 10
    marks = panel_data(page)
    page.reload()
    settle(page)
    assert panel_data(page) == marks
