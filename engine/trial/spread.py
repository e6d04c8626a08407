"""How far people differ from others in their own arm at the same visit."""

from collections.abc import Sequence

import numpy as np

from engine.types import FloatArray

# Rounding leaves a constant with an SD of about this share of its size.
_ROUNDING = 1e-12


def within_arm_sd(arms: Sequence[FloatArray]) -> FloatArray:
    """From each arm's outcomes, shape (people, visits, 2), to (visits, 2); 0 where nothing varies or is known."""
    values = [np.ma.masked_invalid(outcomes) for outcomes in arms]
    squares = sum(np.ma.filled(((each - each.mean(axis=0)) ** 2).sum(axis=0), 0.0) for each in values)
    freedom = sum(np.maximum(each.count(axis=0) - 1, 0) for each in values)
    sd = np.sqrt(squares / np.maximum(freedom, 1))
    return np.where(sd > _ROUNDING * np.abs(np.nan_to_num(np.concatenate(arms))).max(axis=0), sd, 0.0)


def typical_sd(arms: Sequence[FloatArray]) -> tuple[float, float]:
    """Each outcome's median, over the follow-up visits at which it varies, of the SD within arms; else 1.

    An SD pooled over arms and visits would count the differences between them, such as an operation in one arm.
    """
    utility, cost = (float(np.median(sd[sd > 0])) if sd.any() else 1.0 for sd in within_arm_sd(arms)[1:].T)
    return utility, cost
