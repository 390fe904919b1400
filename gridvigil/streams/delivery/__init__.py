"""Delivery of alerts to Alertmanager and to webhooks."""
