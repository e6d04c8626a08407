"""A trial as stored bytes."""

from dataclasses import asdict

from engine.store.stored_format import archive, unpack
from engine.trial.covariates import Covariate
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
        "covariates": [asdict(covariate) for covariate in trial.covariates],
        "reasons": trial.reasons,
        "reading": trial.reading.to_dict(),
    }
    names = ("utility", "cost", *trial.optional_arrays)
    return archive(header, [{name: getattr(arm, name) for name in names} for arm in trial.arms])


def decode_trial(data: bytes) -> Trial:
    """Format 1 has no schedules, known costs, covariates, clusters, deaths, reasons or record of the reading."""
    header, arrays = unpack(data)
    arms = tuple(
        Arm(name, **{key.removeprefix(f"{i}."): values for key, values in arrays.items() if key.startswith(f"{i}.")})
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
        covariates=tuple(
            Covariate(each["name"], tuple(each["levels"]), tuple(each["codes"]), each["is_strata"])
            for each in header.get("covariates", ())
        ),
        reasons=tuple(header.get("reasons", ())),
        reading=ReadingRecord.from_dict(header["reading"]) if "reading" in header else ReadingRecord(),
    )
