"""A fingerprint of all the source that a module can reach by import, within its own package."""

import hashlib
import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

# Imports inside functions are left out, since they cannot give a kernel a name. Parsing would slow every start.
_IMPORT = re.compile(r"^(?:import ([\w.]+)|from ([\w.]+) import (\([^)]*\)|.*))", re.MULTILINE)


@cache
def source_fingerprint(module: str) -> str:
    """It is the same wherever the package is installed, and whatever its line endings."""
    package = module.partition(".")[0]
    root = Path(sys.modules[package].__file__ or "").parent
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in sources and name.partition(".")[0] == package:
            sources[name] = _source(root.joinpath(*name.split(".")[1:]))
            waiting += _imported(sources[name])
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()


@cache
def _source(stem: Path) -> str:
    """Empty for a name that is not a module."""
    files = (stem / "__init__.py", stem.with_suffix(".py"))
    return next((file.read_text(encoding="utf-8") for file in files if file.is_file()), "")


def _imported(source: str) -> Iterator[str]:
    for whole, parent, names in _IMPORT.findall(source):
        yield whole or parent
        # Any of them may be a module of that package.
        yield from (f"{parent}.{name}" for name in re.findall(r"\w+", names))
