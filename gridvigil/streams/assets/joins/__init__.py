"""Where two methods price the same failure: a substation and its transformers, or a bay and its breaker."""
