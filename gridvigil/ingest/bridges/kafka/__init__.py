"""The bridge from another Kafka topic."""
