"""Work for the tests of background jobs, where a job's own process can import it."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from engine import InputError


def echo(store, request, progress):
    return {"request": request, "store": str(store.root), "process": os.getpid()}


def refuse(store, request, progress):
    raise InputError("Say which trial.")


def crash(store, request, progress):
    raise KeyError("a patient's name")


def linger(store, request, progress):
    """As Stan does: with a temporary file, and a process of its own."""
    (Path(tempfile.mkdtemp()) / "patients").write_text("private")
    child = subprocess.Popen([sys.executable, "-c", "import sys; sys.stdin.read()"], stdin=subprocess.PIPE)
    progress(0.5, f"{os.getpid()} {child.pid}")
    time.sleep(300)
