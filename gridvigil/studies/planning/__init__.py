"""Questions about the future of a fleet, from files or live. None of them changes it."""
