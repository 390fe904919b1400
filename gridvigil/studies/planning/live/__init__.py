"""Studies of the live state, kept apart from ingestion."""
