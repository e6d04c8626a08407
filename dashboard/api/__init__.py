"""All of Dropsense for Python: the engine's numbers, with the figures, sentences, checks and exports of the pages.

Installed, this is `import dropsense`. In a checkout, write `from dashboard import api as dropsense`.

>>> report = Report(fit(demo_trial()), Assumptions(scenario="MNAR-M"))
>>> report.verdict.startswith("At £25,000 per QALY, the intervention is cost-effective with probability")
True
"""

import engine
from dashboard.api.checks import ModelChecks, check_model
from dashboard.api.figure import Figure
from dashboard.api.report import Report
from engine import *  # noqa: F403

__all__ = ["Figure", "ModelChecks", "Report", "check_model"]
__all__ += engine.__all__
