"""Keeps an Alertmanager in step with the alerts, through its API v2."""
