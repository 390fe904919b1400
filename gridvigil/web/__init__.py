"""The HTTP API, the metrics page and the console."""
