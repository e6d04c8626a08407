"""What the user chooses about a fit."""

import hashlib
import json
from typing import Literal

from pydantic import Field

from engine.settings import Settings

CHAINS = 4

# Raise whenever the same data and settings would give another posterior.
MODEL_VERSION = 1


class FitSettings(Settings):
    """The model, its pattern prior and the sampler.

    `expected_dropout` and `prior_weight` are the paper's x and Q; `flat_prior` replaces both with Dirichlet(1, …, 1).
    `draws` is rounded up to a multiple of the four chains.
    """

    model: Literal["dpm", "mvn"] = "dpm"
    sampler: Literal["gibbs", "stan"] = "gibbs"
    seed: int = Field(default=1, ge=0, lt=2**31)
    draws: int = Field(default=2000, ge=40, le=20_000)
    components: int = Field(default=20, ge=1, le=100)
    expected_dropout: float = Field(default=0.2, gt=0, lt=1)
    prior_weight: float = Field(default=2.0, gt=0, le=10_000)
    flat_prior: bool = False

    @property
    def mixture_size(self) -> int:
        """K: the number of components that are fitted."""
        return 1 if self.model == "mvn" else self.components

    @property
    def draws_per_chain(self) -> int:
        return -(-self.draws // CHAINS)

    @property
    def id(self) -> str:
        """Names a fit with these settings, under this version of the model, in the store and in links."""
        described = json.dumps([MODEL_VERSION, self.to_dict()], sort_keys=True)
        return hashlib.sha256(described.encode()).hexdigest()[:12]
