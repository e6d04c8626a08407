"""Figures: pure functions from results to a `Chart`, and the two renderers that draw one."""
