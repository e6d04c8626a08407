"""Read a trial from a long table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.trial.trial import Arm, Trial


def read_trial(source: Any, *, months: Sequence[float] | None = None, name: str | None = None) -> Trial:
    """Read a CSV or RData file with columns id, trt, time, e and c."""
    import pandas as pd
    import rdata

    path = Path(source)
    frame = next(iter(rdata.read_rda(path).values())) if path.suffix.lower() == ".rdata" else pd.read_csv(path)
    if months is None:
        raise InputError("Give the month of each visit with --months.")
    arms = []
    for label, (_, rows) in zip(("Control", "Intervention"), frame.groupby("trt"), strict=True):
        arms.append(Arm(label, *(rows.pivot(index="id", columns="time", values=v).to_numpy(float) for v in "ec")))
    return Trial(tuple(months), tuple(arms), name=name or path.stem)
