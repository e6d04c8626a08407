"""Draws of what deaths do to each arm."""

from typing import NamedTuple

from engine.types import FloatArray


class Lives(NamedTuple):
    alive: FloatArray  # (draws, arms, visits): the share
    years: FloatArray  # (draws, arms): lived during the trial, and not discounted
    qalys_cut_short: FloatArray  # (draws, arms): what the trapezoid rule credits to the time after death
    balanced_cut: FloatArray  # the bootstrap's part of that, as in `Results.balanced`
