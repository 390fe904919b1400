"""Reads the events topic as a member of the consumer group, and hands each poll to a sink."""
