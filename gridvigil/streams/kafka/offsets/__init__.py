"""Makes sure that a partition is still the log that an offset came from."""
