"""Questions asked of a fleet, from files or live. None of them changes it."""
