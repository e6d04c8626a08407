"""From a file to a `Trial`, with the record of how it was read."""
