"""Detects a partition that was truncated or recreated, so that a stored offset no longer applies."""
