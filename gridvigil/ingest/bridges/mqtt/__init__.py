"""The MQTT bridge, with Sparkplug B."""
