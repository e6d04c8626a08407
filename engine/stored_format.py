"""Trials, posteriors and documents as bytes. Nothing is pickled, and every record names its format version.

Trials and posteriors are NumPy `.npz` archives, whose checksums reveal damage, with a JSON `header` entry.
"""

import io
import json
import zipfile
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from engine.errors import StoreError
from engine.model.posterior import ArmPosterior, Diagnostics, Posterior, SamplerReport
from engine.model.settings import FitSettings
from engine.trial.trial import Arm, Trial

FORMAT_VERSION = 1

# What decoding raises on damaged bytes.
DAMAGE = (ValueError, KeyError, TypeError, EOFError, NotImplementedError, OSError, zipfile.BadZipFile)


def encode_document(value: object) -> bytes:
    return json.dumps({"format": FORMAT_VERSION, "value": value}).encode()


def decode_document(data: bytes) -> Any:
    document = json.loads(data)
    if document["format"] > FORMAT_VERSION:
        raise StoreError("This store was written by a newer Dropsense. Upgrade to open it; nothing has been changed.")
    return document["value"]


def encode_trial(trial: Trial) -> bytes:
    header = {
        "months": trial.months,
        "arms": trial.arm_names,
        "name": trial.name,
        "currency": trial.currency,
        "simulated": trial.simulated,
    }
    return _archive(header, [{"utility": arm.utility, "cost": arm.cost} for arm in trial.arms])


def decode_trial(data: bytes) -> Trial:
    header, arrays = _unpack(data)
    arms = tuple(Arm(name, arrays[f"{i}.utility"], arrays[f"{i}.cost"]) for i, name in enumerate(header["arms"]))
    return Trial(tuple(header["months"]), arms, header["name"], header["currency"], header["simulated"])


def encode_posterior(posterior: Posterior) -> bytes:
    header = {
        "id": posterior.id,
        "settings": posterior.settings.model_dump(),
        "sampler": asdict(posterior.sampler),
        "diagnostics": [asdict(posterior.diagnostics), asdict(posterior.noig_diagnostics)],
    }
    return _archive(header, [vars(arm) for arm in posterior.arms])


def decode_posterior(data: bytes, trial: Trial) -> Posterior:
    header, arrays = _unpack(data)
    names = [field.name for field in fields(ArmPosterior)]
    arms = tuple(ArmPosterior(**{name: arrays[f"{i}.{name}"] for name in names}) for i in range(len(trial.arms)))
    bench, noig = (Diagnostics(d["max_rhat"], d["min_ess"], tuple(d["warnings"])) for d in header["diagnostics"])
    settings = FitSettings.from_dict(header["settings"])
    return Posterior(header["id"], trial, settings, arms, SamplerReport(**header["sampler"]), bench, noig)


def _archive(header: object, arms: list[dict[str, Any]]) -> bytes:
    arrays = {f"{index}.{name}": values for index, arm in enumerate(arms) for name, values in arm.items()}
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, header=np.frombuffer(encode_document(header), dtype=np.uint8), **arrays)
    return buffer.getvalue()


def _unpack(data: bytes) -> tuple[Any, dict[str, Any]]:
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        return decode_document(archive["header"].tobytes()), dict(archive)
