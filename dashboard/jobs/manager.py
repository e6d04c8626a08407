"""Dash's DiskcacheManager, with each job in a fresh interpreter.

The stock manager forks the threaded server, so the job inherits any lock that another thread holds at that moment;
where it spawns instead, it pickles the callback. Starting `dashboard.jobs.worker` does neither, on any system.
"""

import json
import os
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from dash import DiskcacheManager

from dashboard.jobs.records import (
    OUTCOME_SECONDS,
    Work,
    identify,
    jobs_folder,
    living_process,
    open_records,
    progress_key,
)
from engine import Store

KILLED = (
    "The work was stopped from outside, perhaps because the computer ran short of memory or Dropsense was restarted. "
    "Nothing stored was lost. Try again."
)
DISCARDED = "This file was discarded because a trial was deleted. Export it again."
_PROCESS = "-process"


class JobManager(DiskcacheManager):
    """Every job ends in one outcome: `{"result": …}`, `{"error": message}` or `{"cancelled": True}`.

    A job is known by the key that Dash draws at random for it, so equal requests from two tabs stay apart. All that is
    known of it is in the cache, so any of the server's processes can follow it or cancel it.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        super().__init__(open_records(store))
        self._clear_abandoned_jobs()

    def make_job_fn(self, fn: Work, progress: bool, key: str | None = None) -> str:
        return f"{fn.__module__}:{fn.__qualname__}"

    def call_job_fn(self, key: str, job_fn: str, args: list[Any], context: Any) -> str:
        self._clear_abandoned_jobs()
        try:
            self._start(key, job_fn, *args)
        except OSError as error:
            self._end(key, {"error": f"The work could not be started: {error.strerror}."})
        return key

    def get_progress(self, key: str) -> list[dict[str, Any]]:
        """How far the job has got or, once only, its `outcome`.

        The outcome travels as progress because Dash drops a result if its page was ever left, even by a user who has
        come back. The time lets the page tell a long step from a server that has gone.
        """
        # In this order, so that a job that finishes in between is not taken to have been killed.
        is_alive = self._process(key) is not None
        outcome = self.handle.get(key)
        if outcome is None and is_alive:
            fraction, step = self.handle.get(progress_key(key)) or (0.0, None)
            return [{"fraction": fraction, "step": step, "time": time.time()}]
        self.handle.delete(key)
        self._forget(key)
        return [{"outcome": outcome or {"error": KILLED}}]

    def get_result(self, key: str, job: str | None) -> Any:
        return self.UNDEFINED if self.job_running(key) else True

    def job_running(self, job: str) -> bool:
        """True until the outcome is collected: Dash would stop asking, with nothing to show, if told otherwise."""
        return job + _PROCESS in self.handle

    def terminate_job(self, job: str) -> None:
        if process := self._process(job):
            self._end(job, {"cancelled": True})
            with suppress(psutil.Error):
                for member in [process, *process.children(recursive=True)]:
                    with suppress(psutil.Error):
                        member.kill()

    def discard_files(self) -> None:
        """Drop every finished export that no page has collected. Running jobs and other outcomes stay."""
        for job in self._jobs():
            result = (self.handle.get(job) or {}).get("result")
            if isinstance(result, dict) and "filename" in result:
                self.handle.set(job, {"error": DISCARDED}, expire=OUTCOME_SECONDS)

    def get_or_create_signing_secret(self, generate: Callable[[], bytes]) -> bytes:
        with self.handle.transact():
            secret = self.handle.get(self.SIGNING_SECRET_KEY) or generate().decode()
            self.handle.set(self.SIGNING_SECRET_KEY, secret)
        return secret.encode()

    def _start(self, job: str, work: str, request: Any) -> None:
        # Stan writes the trial to temporary files. Here they are private, and are removed however the job ends.
        scratch = self._scratch(job)
        scratch.mkdir(parents=True)
        orders = {
            "job": job,
            "work": work,
            "request": request,
            "store": str(self._store.root),
            "scratch": str(scratch),
            "server": identify(psutil.Process()),
        }
        environment = os.environ | {"TMPDIR": str(scratch), "PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        command = [sys.executable, "-P", "-m", "dashboard.jobs.worker"]
        worker = subprocess.Popen(command, stdin=subprocess.PIPE, env=environment)
        self.handle.set(job + _PROCESS, identify(psutil.Process(worker.pid)))

        def see_through() -> None:
            worker.communicate(json.dumps(orders).encode())
            shutil.rmtree(scratch, ignore_errors=True)

        threading.Thread(target=see_through, daemon=True).start()

    def _end(self, job: str, outcome: dict[str, Any]) -> None:
        """Record an outcome, unless the job got there first."""
        self.handle.add(job, outcome, expire=OUTCOME_SECONDS)

    def _jobs(self) -> list[str]:
        return [key.removesuffix(_PROCESS) for key in self.handle if key.endswith(_PROCESS)]

    def _process(self, job: str) -> psutil.Process | None:
        return living_process(self.handle.get(job + _PROCESS))

    def _scratch(self, job: str) -> Path:
        return jobs_folder(self._store) / "scratch" / job[:16]

    def _forget(self, job: str) -> None:
        self.handle.delete(job + _PROCESS)
        self.handle.delete(progress_key(job))
        shutil.rmtree(self._scratch(job), ignore_errors=True)

    def _clear_abandoned_jobs(self) -> None:
        """What is left when a page is closed, or the server is killed along with its jobs."""
        self.handle.expire()
        for job in self._jobs():
            if self._process(job) is None and job not in self.handle:
                self._forget(job)
