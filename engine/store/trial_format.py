"""A trial as stored bytes."""

from engine.store.stored_format import archive, unpack
from engine.trial.record import ReadingRecord
from engine.trial.trial import Arm, Trial


def encode_trial(trial: Trial) -> bytes:
    header = {
        "months": trial.months,
        "arms": trial.arm_names,
        "name": trial.name,
        "currency": trial.currency,
        "simulated": trial.simulated,
        "utility_months": trial.utility_months,
        "cost_months": trial.cost_months,
        "period_qalys": trial.period_qalys,
        "reading": trial.reading.to_dict(),
    }
    names = ("utility", "cost", "known_cost") if trial.has_known_cost else ("utility", "cost")
    return archive(header, [{name: getattr(arm, name) for name in names} for arm in trial.arms])


def decode_trial(data: bytes) -> Trial:
    """Format 1 has no schedules, known costs or record of the reading."""
    header, arrays = unpack(data)
    arms = tuple(
        Arm(name, arrays[f"{i}.utility"], arrays[f"{i}.cost"], arrays.get(f"{i}.known_cost", ()))
        for i, name in enumerate(header["arms"])
    )
    return Trial(
        tuple(header["months"]),
        arms,
        header["name"],
        header["currency"],
        header["simulated"],
        utility_months=header.get("utility_months"),
        cost_months=header.get("cost_months"),
        period_qalys=header.get("period_qalys", False),
        reading=ReadingRecord.from_dict(header["reading"]) if "reading" in header else ReadingRecord(),
    )
