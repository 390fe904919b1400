"""What processing gives back, so that the caller can store it without looking into the asset."""

import msgspec

from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.events.event import Event

# One for every cached asset to share.
NO_IDS: frozenset[str] = frozenset()


class Changes(msgspec.Struct):
    """What one batch or tick did to an asset."""

    # The events to add to its log.
    events: list[Event] = []
    # How many of those are repeats, kept only to record the import that they came in.
    repeats: int = 0
    # The changes of its alerts that may now be published.
    alerts: list[Alert] = []
    # The ids of those that a replay has only repeated.
    told_before: frozenset[str] = NO_IDS
    # Readings that thinning dropped, to add to those that wait for a replay.
    backlog: bytes = b""
    # The history has changed in a way that its log of events would not bring back.
    history_changed: bool = False
    state_changed: bool = False
    assessment_changed: bool = False
