"""An alert as people and programs receive it."""

import hashlib
from typing import Literal

from msgspec import UNSET, Struct, UnsetType, json

from gridvigil.streams.alerts.finding import Severity
from gridvigil.streams.events.fields.commands import Outcome

Change = Literal[
    "raised",
    "escalated",
    "new_cause",
    "recurred",
    "unshelved",
    "resolved",
    "acknowledged",
    "shelved",
    "lowered",
    "closed",
]
AttentionState = Literal["unacknowledged", "acknowledged", "shelved"]
# A change that calls for attention, even if the alert had been acknowledged or shelved.
NEWS: tuple[Change, ...] = ("raised", "escalated", "new_cause", "recurred")


class Action(Struct, frozen=True):
    """Who acknowledged or shelved an alert, when and why."""

    by: str
    time: str
    reason: str | None = None
    until: str | None = None


class Closing(Struct, frozen=True):
    """Who closed an alert's action, and what was found. If the alert outlasts `until`, the action reopens."""

    by: str
    time: str
    outcome: Outcome
    text: str | None
    until: str


class Alert(Struct, frozen=True):
    """One change in an alert's life. `id` names the change, and `episode` all from raising to resolving."""

    id: str
    episode: str
    asset: str
    site: str | None
    subject: str
    rule: str
    severity: Severity
    state: Literal["firing", "resolved"]
    change: Change
    time: str
    since: str
    message: str
    value: float | str | None
    threshold: float | str | None
    # Whether this change should reach a person. History, and rules that join another's notification, do not.
    notify: bool = False
    # Shared by the changes that reach a person together.
    notification: str | None = None
    joins: str | None = None
    acknowledged: Action | None = None
    shelved: Action | None = None
    # When the newest evidence in the message was taken.
    measured: str | None = None
    # Only in an asset's history: records that came late have since told this part of its past otherwise.
    superseded: bool | UnsetType = UNSET
    closed: Closing | None = None
    # Why it needs attention again, if it had been answered or had woken nobody.
    back_because: str | None = None
    # Only in a reminder to a receiver: which one this is, from 1.
    reminder: int | UnsetType = UNSET

    @property
    def is_answered(self) -> bool:
        return bool(self.acknowledged or self.shelved)


alerts_from = json.Decoder(list[Alert]).decode


def digest(*parts: str) -> str:
    """An id that is the same whenever it is worked out again."""
    return hashlib.blake2b("\0".join(parts).encode(), digest_size=10).hexdigest()
