"""The life cycle of one rule's alert, after ISA-18.2, as a table.

Acknowledging and shelving change no status. They are marks on an alert (see attention.py), and only the
end of a shelve is a trigger here.
"""

from enum import Enum, auto
from typing import NamedTuple

from gridvigil.streams.alerts.alert import Change


class Status(Enum):
    # There is no alert.
    NORMAL = auto()
    # The rule is tripped, or inside its deadband.
    FIRING = auto()
    # The rule is clear, but the alert stays until its off-delay has run out.
    CLEARING = auto()


class Trigger(Enum):
    # The rule is tripped at a higher severity than the alert has, or has no alert yet.
    MORE_SEVERE = auto()
    # It is tripped by a cause that the alert has not reported, or by one that has grown.
    NEW_CAUSE = auto()
    # It holds, with nothing new.
    HOLDS = auto()
    # The same, but people are owed a notification. Either the alert came from loaded history and notified
    # nobody, or its shelve ended while the rule was clear.
    HOLDS_UNNOTIFIED = auto()
    # It holds, and what withheld its notification is over: the asset is back, or the evidence is fresh.
    # Or it trips at a severity that only a replay of late history had reached.
    NO_LONGER_WITHHELD = auto()
    # It has held at a lower severity for the off-delay, or none applies.
    LESS_SEVERE = auto()
    # It is clear, but not yet for the whole off-delay.
    CLEAR = auto()
    # It has been clear for the off-delay, or none applies.
    STAYED_CLEAR = auto()
    SHELVE_ENDED = auto()


class Transition(NamedTuple):
    status: Status
    # The change that is published, if any.
    change: Change | None = None


# A pair that is not listed cannot happen.
TRANSITIONS: dict[tuple[Status, Trigger], Transition] = {
    (Status.NORMAL, Trigger.MORE_SEVERE): Transition(Status.FIRING, "raised"),
    #
    (Status.FIRING, Trigger.MORE_SEVERE): Transition(Status.FIRING, "escalated"),
    (Status.FIRING, Trigger.NEW_CAUSE): Transition(Status.FIRING, "new_cause"),
    (Status.FIRING, Trigger.HOLDS): Transition(Status.FIRING),
    (Status.FIRING, Trigger.HOLDS_UNNOTIFIED): Transition(Status.FIRING),
    (Status.FIRING, Trigger.NO_LONGER_WITHHELD): Transition(Status.FIRING, "recurred"),
    (Status.FIRING, Trigger.LESS_SEVERE): Transition(Status.FIRING, "lowered"),
    (Status.FIRING, Trigger.CLEAR): Transition(Status.CLEARING),
    (Status.FIRING, Trigger.STAYED_CLEAR): Transition(Status.NORMAL, "resolved"),
    (Status.FIRING, Trigger.SHELVE_ENDED): Transition(Status.FIRING, "unshelved"),
    #
    (Status.CLEARING, Trigger.MORE_SEVERE): Transition(Status.FIRING, "escalated"),
    (Status.CLEARING, Trigger.NEW_CAUSE): Transition(Status.FIRING, "new_cause"),
    (Status.CLEARING, Trigger.HOLDS): Transition(Status.FIRING),
    (Status.CLEARING, Trigger.HOLDS_UNNOTIFIED): Transition(Status.FIRING, "recurred"),
    (Status.CLEARING, Trigger.NO_LONGER_WITHHELD): Transition(Status.FIRING, "recurred"),
    (Status.CLEARING, Trigger.LESS_SEVERE): Transition(Status.FIRING, "lowered"),
    (Status.CLEARING, Trigger.CLEAR): Transition(Status.CLEARING),
    (Status.CLEARING, Trigger.STAYED_CLEAR): Transition(Status.NORMAL, "resolved"),
    (Status.CLEARING, Trigger.SHELVE_ENDED): Transition(Status.CLEARING, "unshelved"),
}
