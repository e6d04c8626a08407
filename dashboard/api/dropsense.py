"""Dropsense: how far does a trial's cost-effectiveness verdict depend on the people who dropped out?

Start with `read_trial`, `fit` and `evaluate`. `Report` gives the sentences, tables, figures and exports.
"""

# The wheel installs this file at the top level: see pyproject.toml.
from dashboard import api as _api
from dashboard.api import *  # noqa: F403

__all__ = _api.__all__
