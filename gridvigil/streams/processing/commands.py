"""Applies the operators' commands in an asset's history to its alerts."""

from collections.abc import Collection

from msgspec.structs import replace

from gridvigil.models.alerting import Alerting
from gridvigil.streams.events.event import Event
from gridvigil.streams.events.fields.commands import NEEDED_UNLESS_WITHDRAWN
from gridvigil.streams.events.kinds import ALERT_COMMAND_KINDS
from gridvigil.streams.history.history import History
from gridvigil.streams.processing.state import AssetState


def apply_command(
    event: Event, history: History, state: AssetState, alerting: Alerting, timely_s: float
) -> None:
    """The history has just taken `event`. A command dated after `timely_s` waits until its time."""
    if event.kind not in ALERT_COMMAND_KINDS:
        return
    record = history.store.by_identity[event.identity]
    # Two commands of one time for different rules are both meant, so only a revision replaces one.
    if "withdrawn" in event.fields or (record.versions and (record.versions.revisions or record.withdrawn)):
        state.alerts.withdraw_command(event)
        event = replace(event, fields=record.fields)
    if not record.withdrawn:
        _apply(event, state, alerting, timely_s)


def apply_early_commands(
    ids: Collection[str], history: History, state: AssetState, alerting: Alerting, timely_s: float
) -> None:
    """Applies the commands that name these new changes. A replay can bring one before its alert."""
    early = [r for kind in ALERT_COMMAND_KINDS for r in history.records(kind) if r.fields.get("alert") in ids]
    for r in sorted(early, key=lambda record: (record.time_s, record.kind)):
        event = Event(history.asset, r.kind, r.time_s, r.component, r.source, 0, r.fields)
        _apply(event, state, alerting, timely_s)


def _apply(command: Event, state: AssetState, alerting: Alerting, timely_s: float) -> None:
    if all(name in command.fields for name in NEEDED_UNLESS_WITHDRAWN[command.kind]):
        past = [*state.alert_history(superseded=True), *(pending.alert for pending in state.alerts.pending)]
        entries = state.alerts.apply_command(
            command, alerting, {alert.id for alert in past}, command.time_s > timely_s
        )
        state.add_to_alert_history(entries)
