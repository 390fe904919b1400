"""What users can tell the Kafka clients, beyond where the brokers are."""
