"""Takes events from Kafka into the store, and keeps the offsets of the two in step."""
