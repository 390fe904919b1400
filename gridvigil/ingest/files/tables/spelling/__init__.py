"""What a cell says: words, numbers, units and dates."""
