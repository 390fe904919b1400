"""Whether a transformer can take a load for some hours, from its present state."""
