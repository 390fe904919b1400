"""The work that no event starts: ticks, publishing and checks."""
