"""The G-computation that goes with each working model."""

from collections.abc import Sequence

from engine.gcomp.people.computation import PeopleComputation
from engine.gcomp.pseudo_people.computation import PseudoPeopleComputation
from engine.gcomp.requests import Computation
from engine.model.posterior import ArmDraws, Shelf
from engine.model.settings import FitSettings
from engine.trial.trial import Trial


def new_computation(
    trial: Trial, settings: FitSettings, arms: Sequence[ArmDraws], shelf: Shelf | None = None
) -> Computation:
    if settings.on_scores:
        return PeopleComputation(trial, arms, settings.seed, shelf)
    return PseudoPeopleComputation(trial, arms, settings.seed)
