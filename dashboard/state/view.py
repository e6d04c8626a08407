"""What a page is showing. A link holds exactly this."""

from dataclasses import dataclass, field

from engine.assumptions import Assumptions


@dataclass(frozen=True)
class View:
    """`trial_id` of `None` means the trial the server was started on, and `fit_id` of `None` its latest fit."""

    trial_id: str | None = None
    fit_id: str | None = None
    assumptions: Assumptions = field(default_factory=lambda: Assumptions(scenario="MNAR-M"))
