"""Hand to pixel: a slider move on Explore, against bare `Plotly.restyle` on the same panels in the same browser.

Run alone with `python -m tests.benchmarks.painting [STORE]`.
"""

import statistics
import sys
import tempfile
from itertools import pairwise

from playwright.sync_api import sync_playwright

import engine
from dashboard.state.view import View
from tests.browser.driving import Server, launch_browser
from tests.browser.live import drag, settle

_ROUNDS = 40
_WARM_UP = 5

# Each timing ends with the browser's frame. Moves and restyles alternate, so that both meet the same load.
_TIME_ROUNDS = """async rounds => {
  const graphs = [...document.querySelectorAll(".js-plotly-plot")];
  const pause = () => new Promise((resolve) => setTimeout(resolve, 40 + 17 * Math.random()));
  const frame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  async function timed(work) {
    await pause();
    const start = performance.now();
    await work();
    await frame();
    return performance.now() - start;
  }
  const move = (name) => new Promise((resolve) => {
    document.addEventListener("painted", resolve, { once: true });
    const slider = document.getElementById(`${name}-slider`);
    slider.stepDown();
    slider.dispatchEvent(new Event("input"));
  });
  const points = ({ data }) => ({ x: data.map(({ x }) => x), y: data.map(({ y }) => y) });
  const times = { move: [], bare: [], wtp: [] };
  for (let round = 0; round < rounds; round++) {
    const before = graphs.map(points);
    times.move.push(await timed(() => move("delta_utility")));
    times.bare.push(await timed(() => Promise.all(graphs.map((graph, i) => Plotly.restyle(graph, before[i])))));
    await move("delta_cost");
    times.wtp.push(await timed(() => move("wtp")));
  }
  return times;
}"""


def measure(trial=None, directory=None) -> dict[str, float]:
    """On `trial`, or else the simulated demo trial. Times are medians; every move is to a value not seen before."""
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        store = engine.Store(directory or scratch)
        posterior = engine.fit(trial or engine.demo_trial(), store=store)
        page = launch_browser(playwright).new_page(viewport={"width": 1366, "height": 768})
        view = View(posterior.trial.id, posterior.id)
        with Server(store) as server:
            page.goto(server.link("/", view))
            settle(page)
            times = page.evaluate(_TIME_ROUNDS, _WARM_UP + _ROUNDS)
            page.reload()
            settle(page)
            painted = drag(page, "delta_utility", 0.4, 0.9, seconds=3)
    move, bare, wtp = (statistics.median(times[name][_WARM_UP:]) for name in ("move", "bare", "wtp"))
    moments = [paint["time"] for paint in painted if paint["held"]]
    return {
        "slider_to_paint_ms": move,
        "bare_restyle_ms": bare,
        "slider_over_bare_restyle": move / bare,
        "wtp_to_paint_ms": wtp,
        "wtp_over_bare_restyle": wtp / bare,
        "drag_repaints_per_second": 1000 * (len(moments) - 1) / (moments[-1] - moments[0]),
        "drag_longest_wait_ms": max(later - earlier for earlier, later in pairwise(moments)),
    }


if __name__ == "__main__":
    for name, value in measure(directory=sys.argv[1] if sys.argv[1:] else None).items():
        print(f"{name:28}{value:8.2f}")
