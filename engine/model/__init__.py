"""Priors and samplers: from a trial to a posterior."""
