"""G-computation for `dpm-scores`, over the trial's own people."""
