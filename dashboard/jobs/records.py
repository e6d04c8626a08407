"""What the server and its jobs tell each other: a few JSON values in a cache inside the store."""

import json
import shutil
import sqlite3
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil
from diskcache import Cache

from engine.store.byte_cache import BytesDisk, open_byte_cache
from engine.store.store import Store
from engine.types import Progress

# A module-level function, so that another process can import it. Its request and its result are JSON.
Work = Callable[[Store, Any, Progress], Any]

# How long an outcome waits for a page that has been closed.
OUTCOME_SECONDS = 3600


class JsonDisk(BytesDisk):
    """Holds JSON and never unpickles. A damaged value reads as `None`."""

    def store(self, value: Any, read: bool, key: Any = None) -> tuple[int, int, str | None, Any]:
        return super().store(json.dumps(value).encode(), read, key)

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> Any:
        try:
            return json.loads(super().fetch(mode, filename, value, read))
        except (TypeError, ValueError):
            return None


def jobs_folder(store: Store) -> Path:
    return store.directory / "jobs"


def open_records(store: Store) -> Cache:
    """Nothing in them lasts, so records that are damaged are begun again."""
    try:
        return open_byte_cache(jobs_folder(store), JsonDisk)
    except sqlite3.DatabaseError as error:
        if isinstance(error, sqlite3.OperationalError):
            raise
        shutil.rmtree(jobs_folder(store))
        return open_byte_cache(jobs_folder(store), JsonDisk)


def progress_key(job: str) -> str:
    return f"{job}-progress"


def identify(process: psutil.Process) -> list[float]:
    """A process's number and its start: the number alone is reused."""
    return [process.pid, process.create_time()]


def living_process(identity: Any) -> psutil.Process | None:
    """The process that `identify` described, unless it has ended."""
    try:
        pid, started = identity
        process = psutil.Process(pid)
        # Start times are worked out from the clock, which may have been nudged since.
        is_same = abs(process.create_time() - started) < 5
        return process if is_same and process.status() != psutil.STATUS_ZOMBIE else None
    except (psutil.Error, TypeError, ValueError):
        return None
