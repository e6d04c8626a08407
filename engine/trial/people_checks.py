"""Checks on what a trial knows of its people besides their outcomes."""

from typing import TYPE_CHECKING

import numpy as np

from engine.errors import InputError

if TYPE_CHECKING:
    from engine.trial.trial import Arm, Trial


def check_description(trial: "Trial", arm: "Arm") -> None:
    """Covariates, clusters and reasons."""
    if len(set(trial.covariate_names)) < len(trial.covariates):
        raise InputError(f"Each covariate needs a name of its own, not {list(trial.covariate_names)}.")
    if arm.covariates.shape != (arm.n, len(trial.covariates)):
        raise InputError(f"Arm {arm.name!r} needs a value of each of {len(trial.covariates)} covariates for everyone.")
    for covariate, values in zip(trial.covariates, arm.covariates.T, strict=True):
        known = values[~np.isnan(values)]
        if np.isinf(known).any() or (covariate.levels and not np.isin(known, range(len(covariate.levels))).all()):
            raise InputError(f"Arm {arm.name!r} has an impossible value of {covariate.name}.")
    if not np.isin(arm.reason, range(-1, len(trial.reasons))).all():
        raise InputError(f"Arm {arm.name!r} has a reason for leaving that is not among the trial's.")
    if arm.clusters < 2:
        raise InputError(
            f"Arm {arm.name!r} is one cluster, so its effect cannot be told from that cluster's. "
            "Each arm needs at least two clusters."
        )


def check_survival(trial: "Trial", arm: "Arm") -> None:
    if not (arm.death_month > trial.months[0]).all():
        raise InputError(f"Arm {arm.name!r} has a death that is undated, or at or before baseline.")
    if not (arm.followed_until >= trial.months[0]).all():
        raise InputError(f"Arm {arm.name!r} has someone whose follow-up is undated, or ends before baseline.")
    recorded = ~np.isnan(arm.outcomes)
    if (recorded & trial.after_death(arm) & ~trial.period_of_death(arm)).any():
        raise InputError(f"Arm {arm.name!r} has a value after death, other than for the period of death.")
    if recorded[np.array(trial.months) > arm.followed_until[:, None]].any():
        raise InputError(f"Arm {arm.name!r} has a value after the end of that person's follow-up.")
