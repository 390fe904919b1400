"""Whether an alert is acknowledged, shelved or closed: by the commands' times, not their order."""

import math
from collections.abc import Container, Iterable
from typing import NamedTuple

import msgspec

from gridvigil.models.ages import DAY_S
from gridvigil.models.alerting import Alerting
from gridvigil.streams.alerts.alert import Action, Alert, Closing, digest
from gridvigil.streams.events.event import Event
from gridvigil.streams.events.fields.commands import Outcome
from gridvigil.streams.events.fields.quantities import iso, seconds

# The newest are enough to work out which are in force, and to withdraw a mistake.
_COMMANDS_KEPT = 50


class OperatorCommand(msgspec.Struct, frozen=True):
    kind: str
    action: Action
    # Dated ahead, so it waits until its time.
    planned: bool = False
    outcome: Outcome | None = None

    @classmethod
    def of(cls, event: Event, severity: str, alerting: Alerting, planned: bool) -> "OperatorCommand":
        fields, until = event.fields, None
        if event.kind == "shelve":
            latest_s = event.time_s + alerting.notifying.longest_shelve_days * DAY_S
            until = iso(min(seconds(fields["until"]), latest_s))
        elif event.kind == "close":
            until = iso(event.time_s + alerting.reopening.days(severity) * DAY_S)
        action = Action(fields["by"], iso(event.time_s), fields.get("text") or fields.get("reason"), until)
        return cls(event.kind, action, planned, fields.get("outcome"))

    @property
    def closing(self) -> Closing | None:
        action = self.action
        return self.outcome and Closing(
            action.by, action.time, self.outcome, action.reason, action.until or ""
        )

    @property
    def time_s(self) -> float:
        return seconds(self.action.time)


class Marks(NamedTuple):
    """These are fields of an `Alert`."""

    acknowledged: Action | None = None
    shelved: Action | None = None
    closed: Closing | None = None

    def put_on(self, alert: Alert) -> Alert:
        return msgspec.structs.replace(alert, **self._asdict())


class Attention(msgspec.Struct):
    """The commands given since an alert's last news: any change but a lowering or the end of a shelve."""

    news_id: str
    # Nobody can have seen that change before this time, so an earlier command is not about it.
    news_s: float
    commands: list[OperatorCommand] = []
    # Time never runs back for a shelve, though the rules may be evaluated as of a late event.
    as_of_s: float = -math.inf
    shelves_ended: int = 0
    # A shelve ended while the rule was clear. People are told if it trips again.
    notify_on_return: bool = False

    @classmethod
    def of_format_1(cls, alert: Alert, now_s: float) -> "Attention":
        """For an alert stored in format 1, which kept only the commands in force."""
        given = (("acknowledge", alert.acknowledged), ("shelve", alert.shelved))
        commands = [OperatorCommand(kind, action) for kind, action in given if action]
        return cls(alert.id, min(seconds(alert.time), now_s), commands)

    def is_meant_by(self, command: Event, alert: Alert, past_ids: Container[str]) -> bool:
        """Whether the command's sender meant this alert as it now is. `past_ids` are the asset's changes."""
        fields = command.fields
        if (
            fields.get("rule", alert.rule) != alert.rule
            or fields.get("subject", alert.subject) != alert.subject
        ):
            return False
        if seen := fields.get("alert"):
            unshelvings = map(self._unshelving_id, range(1, self.shelves_ended + 1))
            if seen in (self.news_id, self.lowering_id("warning"), self.lowering_id("info"), *unshelvings):
                return True
            # An unknown id may be of this same change: a merge, or a replay of a tick, gives new ids.
            if seen in past_ids or "rule" not in fields:
                return False
        return self.news_s <= command.time_s

    def next_unshelving_id(self) -> str:
        """Counted apart from the rule's other changes, so that their ids do not depend on any command."""
        self.shelves_ended += 1
        return self._unshelving_id(self.shelves_ended)

    def lowering_id(self, severity: str) -> str:
        return digest(self.news_id, "lowered", severity)

    def add(self, command: OperatorCommand) -> None:
        self.remove(command.kind, command.action.time)
        self.commands = _in_order([*self.commands, command])
        if len(self.commands) > _COMMANDS_KEPT:
            first = self.in_force().acknowledged
            self.commands.remove(next(each for each in self.commands if each.action != first))

    def remove(self, kind: str, time: str) -> None:
        self.commands = [each for each in self.commands if (each.kind, each.action.time) != (kind, time)]

    def in_force(self) -> Marks:
        """The first acknowledgement stands until a shelve ends. Closing acknowledges, and ends a shelve."""
        at_s = self.as_of_s
        acknowledged: Action | None = None
        shelved = closed = None
        for command in _in_order(self.commands):
            if command.planned and command.time_s > at_s:
                continue
            if shelved and (command.kind == "unshelve" or _until_s(shelved) <= command.time_s):
                acknowledged = shelved = None
            if command.kind == "acknowledge":
                acknowledged = acknowledged or command.action
            elif command.kind == "shelve":
                shelved, closed = command.action, None
            elif closing := command.closing:
                shelved, closed = None, closing
                acknowledged = acknowledged or Action(closing.by, closing.time)
        if shelved and _until_s(shelved) <= at_s:
            return Marks()
        return Marks(acknowledged, shelved, closed if closed and at_s < _until_s(closed) else None)

    def end_of_shelve(self, shelved: Action) -> str:
        """Says how it ended."""
        later = (each for each in self.commands if each.time_s >= seconds(shelved.time))
        if ending := next((each.action for each in later if each.kind == "unshelve"), None):
            return f"{ending.by} unshelved it."
        ended = "ran out" if _until_s(shelved) <= self.as_of_s else "was withdrawn"
        return f"The shelve by {shelved.by} {ended}."

    def deadlines_s(self, alert: Alert) -> list[float]:
        starts_s = [each.time_s for each in self.commands if each.planned and each.time_s > self.as_of_s]
        return starts_s + [_until_s(each) for each in (alert.shelved, alert.closed) if each]

    def _unshelving_id(self, number: int) -> str:
        return digest(self.news_id, "unshelved", str(number))


def _in_order(commands: Iterable[OperatorCommand]) -> list[OperatorCommand]:
    return sorted(commands, key=lambda command: (command.time_s, command.kind))


def _until_s(mark: Action | Closing) -> float:
    return seconds(mark.until or "")
