"""The finding of a rule that compares one number with thresholds."""

from collections.abc import Callable

from gridvigil.models.thresholds import Thresholds
from gridvigil.streams.alerts.finding import Finding, NextStep


def over_threshold(
    rule: str,
    subject: str,
    value: float | None,
    thresholds: Thresholds,
    message: Callable[[], str],
    next_step: NextStep,
    origin: str = "",
) -> list[Finding]:
    """One finding, or none when the value is unknown or clear of the deadband."""
    if value is None or (holds := thresholds.held(value)) is None:
        return []
    severity = thresholds.level(value)
    threshold = thresholds.critical if severity == "critical" else thresholds.warning
    return [
        Finding(rule, subject, severity, message, value, threshold, holds, origin=origin, next_step=next_step)
    ]
