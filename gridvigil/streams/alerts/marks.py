"""Shows operators' commands on an alert: who acknowledged, shelved or closed it."""

from msgspec.structs import replace

from gridvigil.streams.alerts.active import ActiveAlert
from gridvigil.streams.alerts.alert import Alert, digest
from gridvigil.streams.alerts.attention import OperatorCommand
from gridvigil.streams.alerts.past import key_of


def take_command(active: ActiveAlert, command: OperatorCommand) -> Alert | None:
    """Gives the entry for the alert history, unless the command changes nothing."""
    shown, action, attention = active.shown(), command.action, active.ensure_attention()
    attention.add(command)
    marks = attention.in_force()
    if marks.shelved or marks.closed or not shown.shelved:
        active.alert = marks.put_on(active.alert)
    if command.kind == "acknowledge":
        shown = replace(shown, change="acknowledged", acknowledged=action)
    elif command.kind == "close":
        shown = replace(marks.put_on(shown), change="closed", closed=command.closing)
    elif command.kind == "shelve" or shown.shelved:
        shown = replace(shown, change="shelved", shelved=replace(action, until=action.until or action.time))
    else:
        return None
    entry_id = digest(shown.asset, key_of(shown), shown.change, action.time)
    return replace(shown, id=entry_id, time=action.time, notify=False, back_because=None)


def update_marks(active: ActiveAlert, at_s: float) -> str | None:
    """Shows the marks that are in force now. If a shelve has ended, it says how."""
    attention, before = active.ensure_attention(), active.alert
    attention.as_of_s = max(attention.as_of_s, at_s)
    if not (attention.commands or before.is_answered):
        return None
    marks = attention.in_force()
    active.alert = marks.put_on(before)
    has_ended = before.shelved and not (marks.shelved or marks.closed)
    return attention.end_of_shelve(before.shelved) if before.shelved and has_ended else None
