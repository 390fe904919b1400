"""What the work that was recorded has removed of the risk."""
