"""Keeps the consumer group to the workers of one deployment."""
