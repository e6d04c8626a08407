"""Assumptions as a small JSON file, which the page saves and loads and the command line accepts."""

import json
from typing import Any

from engine.assumptions import Assumptions
from engine.errors import InputError

_FORMAT = "dropsense-assumptions"
_VERSION = 1
_LARGEST = 100_000


def stated_options(assumptions: Assumptions) -> dict[str, Any]:
    """The options that differ from their defaults, and always the scenario."""
    return {"scenario": assumptions.scenario, **assumptions.to_dict()}


def dump_assumptions(assumptions: Assumptions) -> str:
    options = stated_options(assumptions)
    return json.dumps({"format": _FORMAT, "version": _VERSION, "assumptions": options}, indent=2) + "\n"


def load_assumptions(data: bytes) -> Assumptions:
    try:
        document = json.loads(data) if len(data) <= _LARGEST else None
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise InputError("That is not a Dropsense assumptions file. Make one on the page, or with --save-assumptions.")
    if document.get("version") != _VERSION:
        raise InputError("That assumptions file was saved by a newer Dropsense. Upgrade to open it.")
    return Assumptions.from_dict(document.get("assumptions"))
