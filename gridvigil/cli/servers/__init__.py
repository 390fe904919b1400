"""The options that say how to reach Kafka and Redis."""
