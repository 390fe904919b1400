"""What a heading or a cell means as part of an event."""
