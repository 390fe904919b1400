"""The stored events of one asset: its measurements, its records and their corrections."""
