"""From the messages of MQTT and Kafka to values and events."""
