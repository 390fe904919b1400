"""Dissolved gas in an oil-filled asset: its alerts, its diagnosis, and the prefilter of its monitor."""
