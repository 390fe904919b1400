"""The report for a manager or a regulator: its data, its sections, and its two files."""
