"""Looks up an asset's own limits."""

from typing import NamedTuple

from gridvigil.models.thresholds import Thresholds
from gridvigil.models.wording import as_given
from gridvigil.streams.events.event import MAIN_TANK, WHOLE
from gridvigil.streams.history.history import History

_NOT_LIMITS = ("by", "reason", "component")


class OwnLimit(NamedTuple):
    value: float
    by: str
    reason: str

    def __str__(self) -> str:
        return f"its own limit {as_given(self.value)}, set by {self.by}: {self.reason}"


def own_limits(history: History, component: str = WHOLE) -> dict[str, OwnLimit]:
    """By field. Of two entries for one component, the later counts."""
    return {
        field: OwnLimit(value, entry["by"], entry["reason"])
        for entry in history.registration.get("limits", ())
        if (entry.get("component") or MAIN_TANK) == (component or MAIN_TANK)
        for field, value in entry.items()
        if field not in _NOT_LIMITS and value is not None
    }


def with_own_limit(thresholds: Thresholds, own: OwnLimit | None) -> Thresholds:
    """The asset's own limit replaces the warning level. The critical level is never below it."""
    if own is None:
        return thresholds
    return thresholds.model_copy(
        update={"warning": own.value, "critical": max(own.value, thresholds.critical)}
    )
