"""The server: a warm start on a real file, and twenty users for a minute."""

import os
import statistics
import tempfile
import time

import psutil
from playwright.sync_api import sync_playwright

from engine import Store, fit
from tests.benchmarks.measuring import peak_megabytes
from tests.browser.driving import Server, browser_path
from tests.browser.live import SETTLED
from tests.crowd import drag_together, stock, wrong_answers


def starting(trial, *arguments):
    """From starting `serve FILE` to four painted panels: first with the fit to do, then restarted five times.

    The port and the browser's profile stay the same, as a user's do, so the browser keeps its scripts.
    """
    # Some containers set this, and every start would then compile the Python source again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch_persistent_context(f"{folder}/profile", executable_path=browser_path())
        page, server, times, memory = browser.pages[0], Server(Store(folder), *arguments), [], 0.0
        fit(trial)
        for _ in range(6):
            started = time.perf_counter()
            with server:
                listening = time.perf_counter()
                page.goto(server.url, wait_until="commit")
                page.wait_for_function("selector => document.querySelector(selector)", arg=SETTLED, timeout=120_000)
                times.append((listening - started, time.perf_counter() - started))
                memory = max(memory, peak_megabytes(server.process.pid))
                time.sleep(2)
                page.goto("about:blank")
        browser.close()
    return {
        "first_start_with_fit_s": times[0][1],
        "server_peak_mb": memory,
        "warm_start_to_listening_s": statistics.median(listening for listening, _ in times[1:]),
        "warm_start_to_paint_s": statistics.median(painted for _, painted in times[1:]),
    }


def crowd():
    with tempfile.TemporaryDirectory() as folder:
        store = Store(folder)
        posteriors, moves, memory = stock(store, 5), [], []
        with Server(store) as server:
            for _ in range(2):
                moves += drag_together([server.port], posteriors, users=20, seconds=30)
                memory.append(psutil.Process(server.process.pid).memory_info().rss / 2**20)
    return {
        "moves": len(moves),
        "wrong_answers": wrong_answers(moves),
        "median_wait_ms": 1000 * statistics.median(move[-1] for move in moves),
        "server_mb_after_30_s": memory[0],
        "server_mb_after_60_s": memory[1],
    }
