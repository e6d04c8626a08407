"""A trial as stored bytes."""

from engine.store.stored_format import archive, unpack
from engine.trial.trial import Arm, Trial


def encode_trial(trial: Trial) -> bytes:
    header = {
        "months": trial.months,
        "arms": trial.arm_names,
        "name": trial.name,
        "currency": trial.currency,
        "simulated": trial.simulated,
    }
    return archive(header, [{"utility": arm.utility, "cost": arm.cost} for arm in trial.arms])


def decode_trial(data: bytes) -> Trial:
    header, arrays = unpack(data)
    arms = tuple(Arm(name, arrays[f"{i}.utility"], arrays[f"{i}.cost"]) for i, name in enumerate(header["arms"]))
    return Trial(tuple(header["months"]), arms, header["name"], header["currency"], header["simulated"])
