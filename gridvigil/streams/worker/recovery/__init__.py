"""Getting the state back: from a backup file, or from the events topic."""
