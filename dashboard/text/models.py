"""What the working models are called."""

from typing import NamedTuple

from engine import FitSettings
from engine.model.settings import Model


class ModelText(NamedTuple):
    short: str  # for a menu or a status line
    kind: str  # for a sentence


MODEL_TEXT: dict[Model, ModelText] = {
    "dpm-scores": ModelText("Default model", "Dirichlet process mixture on normal scores"),
    "dpm": ModelText("Published model", "Dirichlet process mixture as published"),
    "mvn": ModelText("Single normal", "multivariate normal model"),
}


def model_label(model: Model) -> str:
    """As `Published model (dpm)`."""
    return f"{MODEL_TEXT[model].short} ({model})"


def model_phrase(settings: FitSettings) -> str:
    """As `Dirichlet process mixture on normal scores (dpm-scores)`."""
    return f"{MODEL_TEXT[settings.model].kind} ({settings.model})"
