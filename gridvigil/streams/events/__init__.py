"""Events: their kinds, their common fields and their limits."""
