"""The range of a NARA asset's EoL, from what is missing, stale or assumed."""
