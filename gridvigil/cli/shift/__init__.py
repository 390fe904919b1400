"""The commands of a control room."""
