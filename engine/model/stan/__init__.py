"""The second, independent sampler: Stan's NUTS, through cmdstanpy or stanli."""

from engine.model.stan.backend import stan_backend
from engine.model.stan.sample import sample_stan, stan_time_notice

__all__ = ["sample_stan", "stan_backend", "stan_time_notice"]
