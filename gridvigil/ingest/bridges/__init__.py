"""Bridges: long-running programs that pass a feed on to the service as events."""
