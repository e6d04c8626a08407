"""The G-computation that goes with each working model."""

from collections.abc import Sequence

from engine.gcomp.people.computation import PeopleComputation
from engine.gcomp.pseudo_people.computation import PseudoPeopleComputation
from engine.gcomp.requests import Computation
from engine.model.posterior import ArmDraws
from engine.model.settings import FitSettings
from engine.trial.trial import Trial


def new_computation(trial: Trial, settings: FitSettings, arms: Sequence[ArmDraws]) -> Computation:
    return (PeopleComputation if settings.on_scores else PseudoPeopleComputation)(trial, arms, settings.seed)
