"""What is kept about one asset."""
