"""The pipeline: events in; assessments, alerts and metrics out."""
