"""Staying with the Redis primary when another server takes its place."""
