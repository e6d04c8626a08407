"""The published working model, `dpm`, and its single normal, `mvn`."""
