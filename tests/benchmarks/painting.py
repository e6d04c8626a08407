"""Hand to pixel: a drag on Explore, against a bare canvas drawing the same marks in the same browser.

Run alone with `python -m tests.benchmarks.painting [STORE]`, on the simulated demo trial.
"""

import statistics
import sys
import tempfile
from itertools import pairwise

from playwright.sync_api import sync_playwright

import engine
from dashboard.state.view import View
from engine.trial.ordinary import ordinary_demo_trial
from tests.browser.driving import Server, launch_browser
from tests.browser.live import drag, settle

_ROUNDS, _WARM_UP = 20, 5
_DRAG_SECONDS = 2.5
_DRAGGED = ("delta_utility", "delta_cost", "delta_utility")

# A step of a slider that is held. Each timing ends with the browser's frame.
_TIME_MOVES = """async ([name, rounds]) => {
  const slider = document.getElementById(`${name}-slider`), times = [];
  for (let round = 0; round < rounds; round++) {
    await new Promise((resolve) => setTimeout(resolve, 40 + 17 * Math.random()));
    const start = performance.now();
    await new Promise((resolve) => {
      document.addEventListener("painted", resolve, { once: true });
      slider.stepDown();
      slider.dispatchEvent(new Event("input"));
    });
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    times.push(performance.now() - start);
  }
  slider.dispatchEvent(new Event("change"));
  return times;
}"""

_MARKS_IN_PIXELS = """() => [...document.querySelectorAll(".js-plotly-plot")].map(({ data, _fullLayout: layout }) => ({
  size: { width: layout.width, height: layout.height },
  marks: data.map(({ x, y, mode, fill, marker, line }) => ({
    points: Array.from(x, (at, point) => [layout.xaxis.l2p(at), layout.yaxis.l2p(y[point])]),
    dot: mode.includes("markers") && marker.size / 2,
    joined: mode.includes("lines"),
    filled: Boolean(fill),
    colour: line?.color ?? marker?.color ?? "grey",
  })),
}))"""

# It shares no code with the product, and has no server to ask and no words to change.
_BARE_REPAINTS_PER_SECOND = """async ([panels, seconds]) => {
  const pens = panels.map(({ size }) =>
    document.body.appendChild(Object.assign(document.createElement("canvas"), size)).getContext("2d"));
  const start = await new Promise(requestAnimationFrame);
  for (let frames = 1; ; frames++) {
    panels.forEach(({ size, marks }, index) => {
      const pen = pens[index], moved = frames % 20;
      pen.clearRect(0, 0, size.width, size.height);
      for (const { points, dot, joined, filled, colour } of marks) {
        Object.assign(pen, { fillStyle: colour, strokeStyle: colour, globalAlpha: 0.5 });
        pen.beginPath();
        if (joined || filled) for (const [x, y] of points) pen.lineTo(x + moved, y);
        filled ? pen.fill() : pen.stroke();
        for (const [x, y] of dot ? points : []) {
          pen.beginPath();
          pen.arc(x + moved, y, dot, 0, 2 * Math.PI);
          pen.fill();
        }
      }
    });
    const elapsed = ((await new Promise(requestAnimationFrame)) - start) / 1000;
    if (elapsed > seconds) return frames / elapsed;
  }
}"""


def measure(trial=None, directory=None) -> dict[str, float]:
    """On `trial`, or else the simulated demo trial. Medians; every move is to a setting not seen before."""
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        store = engine.Store(directory or scratch)
        posterior = engine.fit(trial or ordinary_demo_trial(), store=store)
        context = launch_browser(playwright).new_context(viewport={"width": 1366, "height": 768})
        page, moves, drags, bare = context.new_page(), {}, [], []
        with Server(store) as server:
            page.goto(server.link("/", View(posterior.trial.id, posterior.id)))
            for name in ("delta_utility", "wtp"):
                settle(page)
                moves[name] = statistics.median(page.evaluate(_TIME_MOVES, [name, _WARM_UP + _ROUNDS])[_WARM_UP:])
            # Drags and bare runs alternate, so that both meet the same load.
            for name, ends in zip(_DRAGGED, [(0.1, 0.9), (0.1, 0.9), (0.9, 0.1)], strict=True):
                settle(page)
                drags.append([paint["time"] for paint in drag(page, name, *ends, _DRAG_SECONDS) if paint["held"]])
                marks = page.evaluate(_MARKS_IN_PIXELS)
                with context.new_page() as blank:
                    bare.append(blank.evaluate(_BARE_REPAINTS_PER_SECOND, [marks, _DRAG_SECONDS]))
    dragged = statistics.median(1000 * (len(times) - 1) / (times[-1] - times[0]) for times in drags)
    return {
        "slider_to_paint_ms": moves["delta_utility"],
        "wtp_to_paint_ms": moves["wtp"],
        "drag_repaints_per_second": dragged,
        "bare_repaints_per_second": statistics.median(bare),
        "drag_over_bare_canvas": dragged / statistics.median(bare),
        "drag_longest_wait_ms": max(later - earlier for times in drags for earlier, later in pairwise(times)),
    }


if __name__ == "__main__":
    for name, value in measure(directory=sys.argv[1] if sys.argv[1:] else None).items():
        print(f"{name:28}{value:8.2f}")
