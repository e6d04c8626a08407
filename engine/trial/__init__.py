"""The validated trial, its patterns and the demos."""
