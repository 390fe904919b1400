"""The parts of turning a row into events."""
