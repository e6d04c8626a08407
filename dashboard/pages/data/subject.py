"""What the page is describing: the uploaded file if there is one, or else the trial in the address."""

from dataclasses import dataclass
from typing import Any

from dash import State

from dashboard.components.form import answers_about
from dashboard.pages.data.draft import Draft, read_draft
from dashboard.pages.data.reading_form import READING_FORM
from dashboard.pages.data.upload import Upload
from dashboard.state.view import View
from dashboard.state.workspace import Workspace
from engine import FitSettings, InputError, Trial
from engine.trial.trial import MAX_VISITS

# The arguments of `subject_trial`, as the browser holds them.
SOURCES = (State("data-file", "data"), State(READING_FORM.store, "data"), State("data-shown", "data"))

_CONFUSED = "The page has lost track of its trial. Reload it."


@dataclass(frozen=True)
class Subject:
    """The little that the fit's controls need to know, so that they can do without the file.

    `name` is the trial's id or the file's `choice`. `visits` is `None` until there is a trial to fit.
    """

    name: str
    settings: FitSettings
    visits: int | None

    def to_browser(self) -> dict[str, Any]:
        return {"name": self.name, "settings": self.settings.to_dict(), "visits": self.visits}

    @classmethod
    def from_browser(cls, sent: object) -> "Subject":
        match sent:
            case {"name": str(name), "settings": settings, "visits": visits} if visits in (
                None,
                *range(2, MAX_VISITS + 1),
            ):
                return cls(name, FitSettings.from_dict(settings), visits and int(visits))
        raise InputError(_CONFUSED)


def uploaded_draft(file: object, answers: object) -> Draft:
    upload = Upload.from_browser(file)
    return read_draft(upload, answers_about(upload.choice, answers))


def shown_fit(shown: object) -> tuple[str, FitSettings]:
    """The id of the trial in the address, and the settings of its fit."""
    match shown:
        case {"trial": str(trial_id), "settings": settings}:
            return trial_id, FitSettings.from_dict(settings)
    raise InputError(_CONFUSED)


def subject_trial(workspace: Workspace, file: object, answers: object, shown: object) -> Trial:
    return uploaded_draft(file, answers).ready_trial() if file else workspace.trial(View(shown_fit(shown)[0]))
