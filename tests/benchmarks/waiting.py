"""What a user waits for once a trial's fit is stored: the Tipping points page, the deck and the offline page."""

import json
import re
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import engine
from dashboard.state.view import View
from tests.benchmarks.measuring import seconds
from tests.browser.driving import APP, Server, launch_browser
from tests.browser.live import enter, settle

_TIPPING_DRAWN = """() => document.querySelectorAll(".tipping [data-drawn]").length === 4
  && document.querySelector(".tipping .answers")"""


def measure(file, directory=None):
    """The page is opened from Explore, on assumptions not seen before. Each export is the whole command."""
    with tempfile.TemporaryDirectory() as scratch:
        store = engine.Store(directory or scratch)
        posterior = engine.fit(engine.read_trial(file), store=store)
        figures = {"tipping_page_s": _tipping_page(store, View(posterior.trial.id, posterior.id))}
        for name, out in (("deck_s", "deck.pptx"), ("offline_page_s", "page.html")):
            command = [sys.executable, APP, "export", file, "--cache-dir", store.root, "--out", Path(scratch, out)]
            figures[name] = seconds(lambda words: subprocess.run(words, check=True, capture_output=True), command)
        page = Path(scratch, "page.html").read_text(encoding="utf-8")
    data = json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', page)[1])
    return figures | {"offline_page_error": data["accuracy"]["probability"]}


def _tipping_page(store, view):
    def open_page():
        page.get_by_role("link", name="Tipping points", exact=True).click()
        page.wait_for_function(_TIPPING_DRAWN, timeout=120_000, polling=25)

    with sync_playwright() as playwright, Server(store) as server:
        page, times = launch_browser(playwright).new_page(viewport={"width": 1366, "height": 768}), []
        for rho in (0.41, 0.42, 0.43):
            page.goto(server.link("/", view))
            settle(page)
            enter(page, "rho", rho)
            times.append(seconds(open_page))
    return statistics.median(times)
