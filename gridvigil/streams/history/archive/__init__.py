"""What is kept of the readings that thinning has dropped."""
