"""The commands for feeds, exports and the schema."""
