"""Calibration: the bundled profile, its loader, and the fitting of its numbers to a utility's records."""
