"""The quality of insulating oil in service, and the state of the paper in it."""
