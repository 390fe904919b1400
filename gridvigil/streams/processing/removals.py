"""Describes events that were withdrawn, undone or deleted."""

from typing import TypedDict

from gridvigil.streams.events.event import Event, FieldValues
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.events.kinds import REMOVAL_KINDS
from gridvigil.streams.history.corrections import EventVersions
from gridvigil.streams.history.history import History


class WithdrawnEvent(TypedDict):
    """A withdrawal, with the event's values. It is `matched` once the event that it withdraws has come."""

    kind: str
    time: str
    component: str | None
    source: str
    by: str | None
    reason: str | None
    matched: bool
    values: FieldValues


def removal_reason(event: Event) -> str | None:
    """Words that follow "resolved, as". None for an event that takes nothing away."""
    fields = event.fields
    if event.kind in REMOVAL_KINDS:
        by, reason = fields["by"], fields.get("reason")
        if event.kind == "undo":
            what = "the import behind it was undone"
        else:
            what = (
                f"the asset was moved to {to}" if (to := fields.get("moved_to")) else "the asset was deleted"
            )
    elif fields.get("withdrawn"):
        by, reason = fields.get("withdrawn_by"), fields.get("withdrawn_reason")
        what = f"the {event.kind} event of {iso(event.time_s)[:10]} was withdrawn"
    else:
        return None
    return what + (f" by {by}" if by else "") + (f" ({reason})" if reason else "")


def unmatched_withdrawal(asset: str, kind: str, component: str | None, time: str | None) -> str:
    where = (f" on {component!r}" if component else "") + (f" at {time}" if time else "")
    return f"the withdrawal matches nothing: {asset!r} has no {kind} event{where}"


def withdrawals_of(history: History) -> list[WithdrawnEvent]:
    """Newest first."""
    return [
        {
            "kind": kind,
            "time": iso(time_s),
            "component": component or None,
            "source": source,
            "by": versions.fields.get("withdrawn_by"),
            "reason": versions.fields.get("withdrawn_reason"),
            "matched": _is_matched(versions),
            "values": versions.values,
        }
        for (kind, time_s, component, source), versions in sorted(
            history.withdrawals(), key=lambda each: (-each[0][1], each[0])
        )
    ]


def warning_for_withdrawal(event: Event, history: History) -> str | None:
    """A warning if the withdrawal, which was taken, matches no event."""
    versions = history.versions_of(event.identity)
    if versions is None or _is_matched(versions):
        return None
    return unmatched_withdrawal(event.asset, event.kind, event.component, iso(event.time_s))


def _is_matched(versions: EventVersions) -> bool:
    return bool(versions.values) or len(versions.taken) > 1
