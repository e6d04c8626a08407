"""G-computation: from a posterior and assumptions to draws of the visit means."""

from engine.gcomp.computation import GComputation

__all__ = ["GComputation"]
