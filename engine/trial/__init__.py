"""From a file to a validated trial."""
