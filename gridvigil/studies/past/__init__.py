"""A fleet's past: any day as it stood, and the histories of scores and of risk."""
