"""The HVDC link: its target availability, and how its interruptions stand against it."""
