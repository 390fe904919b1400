"""A second process, for slow reading of the store. On a thread it would hold up the taking of events."""
