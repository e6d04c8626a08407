"""G-computation for `dpm` and `mvn`, over simulated pseudo-people."""
