"""When an asset's alerts go out, and whether they notify. The rules are evaluated alike in every mode."""

import math
from enum import Flag, auto

from gridvigil.models.ages import DAY_S
from gridvigil.models.alerting import Alerting
from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.processing.changes import NO_IDS
from gridvigil.streams.processing.state import AssetState

# A hold is extended only once event time has moved on this far. A feed whose clock is merely slow
# advances no faster than ours, and must not hold its alerts for ever.
_LOADING_STEP_S = 600.0


class Mode(Flag):
    """The caller says whether a batch is `LIVE` or a `REPLAY`. The events' age adds `HOLD` to either."""

    # Alerts go out at the end of each batch.
    LIVE = 0
    # Old history is loading. Alerts wait until it stops, so that only those that still hold notify.
    HOLD = auto()
    # The events were processed once before. Alerts are recorded, but people have already had them.
    REPLAY = auto()


def mode_of(state: AssetState) -> Mode:
    held = Mode.LIVE if state.held_until_s is None else Mode.HOLD
    return held | Mode.REPLAY if state.replaying else held


def is_old(time_s: float, now_s: float, alerting: Alerting) -> bool:
    """Whether an event of this time is loaded history, rather than news."""
    return time_s < old_before_s(now_s, alerting)


def old_before_s(now_s: float, alerting: Alerting) -> float:
    return now_s - alerting.notifying.history_after_days * DAY_S


class AlertGate:
    """Moves one asset between the modes, and releases its alerts accordingly."""

    __slots__ = ("_alerting", "_extended_at_s", "_state", "told_before")

    def __init__(self, state: AssetState, alerting: Alerting) -> None:
        self._state, self._alerting = state, alerting
        # The event time at which the hold was last extended.
        self._extended_at_s = -math.inf
        # The ids of the changes that were released in a replay.
        self.told_before = NO_IDS

    def switch(self, replaying: bool) -> list[Alert]:
        """Starts or ends a replay. Held alerts go out first, in the mode in which they fired."""
        released = self._release()
        self._state.replaying = replaying
        return released

    def note_event(self, time_s: float, now_s: float) -> None:
        """An old event starts or extends a hold."""
        state = self._state
        if not is_old(time_s, now_s, self._alerting):
            # A live event waits out the last seconds of a hold, but not a tick that is running late.
            if state.held_until_s is not None and state.held_until_s <= now_s:
                state.held_until_s = None
        elif state.held_until_s is None or abs(time_s - self._extended_at_s) > _LOADING_STEP_S:
            state.held_until_s = now_s + self._alerting.notifying.history_settles_s
            self._extended_at_s = time_s

    def hold_until_next_tick(self, now_s: float) -> None:
        self._state.held_until_s = now_s

    def is_holding(self, now_s: float) -> bool:
        return self._state.held_until_s is not None and now_s < self._state.held_until_s

    def end_hold(self) -> None:
        self._state.held_until_s = None

    def end_replay_unless_held(self) -> None:
        if self._state.held_until_s is None:
            self._state.replaying = False

    def release_unless_held(self) -> list[Alert]:
        return self._release() if self._state.held_until_s is None else []

    def _release(self) -> list[Alert]:
        released = self._state.alerts.release(muted=self._state.replaying)
        self._state.add_to_alert_history(released)
        if self._state.replaying:
            self.told_before |= {each.id for each in released}
        return released
