"""An asset's past alerts as they are stored, and what they say of any earlier time."""

from collections.abc import Iterable, Iterator, Sequence

import msgspec

from gridvigil.streams.alerts.alert import Alert
from gridvigil.streams.alerts.finding import Severity, worst
from gridvigil.streams.alerts.words import NO_LONGER_HOLDS, NOT_HOLDING, RETIRED
from gridvigil.streams.codec import compress, decompress, to_msgpack
from gridvigil.streams.events.fields.quantities import seconds

ALERT_HISTORY_LENGTH = 200
# Before those, this many changes keep their time, rule and severity. The history of urgency needs no more.
_OUTLINES_KEPT = 800
OPERATORS_CHANGES = ("acknowledged", "shelved", "closed")


def as_stored(changes: Iterable[Alert]) -> list[Alert]:
    """Oldest first, and within the limits."""
    kept, counts = [], [0, 0]
    for alert in sorted(changes, key=time_of)[::-1]:
        newer = counts[alert.superseded is True]
        counts[alert.superseded is True] += 1
        if newer < ALERT_HISTORY_LENGTH:
            kept.append(alert)
        elif newer < ALERT_HISTORY_LENGTH + _OUTLINES_KEPT and is_rule_change(alert):
            kept.append(_outline(alert) if alert.id else alert)
    return kept[::-1]


def packed_alerts(changes: Sequence[Alert]) -> bytes:
    """Field by field, which compresses to far less."""
    names = (name for name in Alert.__struct_fields__ if name != "reminder")
    columns = {name: [getattr(each, name) for each in changes] for name in names}
    columns["superseded"] = [None if each is msgspec.UNSET else each for each in columns["superseded"]]
    return compress(to_msgpack(columns), tightly=True)


def unpacked_alerts(packed: bytes) -> list[Alert]:
    stored = msgspec.msgpack.decode(decompress(packed))
    # Format 1 has them one by one.
    if isinstance(stored, dict):
        stored = [dict(zip(stored, row, strict=True)) for row in zip(*stored.values(), strict=True)]
        for each in stored:
            if each["superseded"] is None:
                del each["superseded"]
    return msgspec.convert(stored, list[Alert])


def as_listed(changes: Sequence[Alert], superseded: bool) -> list[Alert]:
    """An alert that ended when its evidence was taken back is always listed, to say who did that and why."""
    usual_ends = tuple(f", as {why}." for why in (NO_LONGER_HOLDS, RETIRED, NOT_HOLDING))
    taken_back = {
        each.episode for each in changes if each.state == "resolved" and not each.message.endswith(usual_ends)
    }
    return [
        each
        for each in changes
        if each.id and (superseded or not each.superseded or each.episode in taken_back)
    ]


def time_of(alert: Alert) -> float:
    return seconds(alert.time)


def key_of(alert: Alert) -> str:
    return f"{alert.rule}/{alert.subject}"


def is_rule_change(alert: Alert) -> bool:
    """Whether it says how a rule stood, and still counts."""
    return alert.change not in OPERATORS_CHANGES and alert.superseded is not True


def firing_at(changes: Sequence[Alert], time_s: float) -> dict[str, list[Alert]]:
    """By rule and subject, the changes so far of each alert that was firing then, with operators' actions."""
    firing: dict[str, list[Alert]] = {}
    for alert in changes:
        if time_of(alert) > time_s:
            break
        if not is_rule_change(alert):
            if alert.superseded is not True and key_of(alert) in firing:
                firing[key_of(alert)].append(alert)
        elif alert.state == "resolved":
            firing.pop(key_of(alert), None)
        else:
            firing.setdefault(key_of(alert), []).append(alert)
    return firing


def severities(changes: Sequence[Alert]) -> Iterator[tuple[Alert, Severity | None]]:
    """Each change of a rule, with the severity of the asset's worst alert after it."""
    levels: dict[str, Severity | None] = {}
    for alert in filter(is_rule_change, changes):
        levels[key_of(alert)] = alert.severity if alert.state == "firing" else None
        yield alert, worst(*levels.values())


def _outline(alert: Alert) -> Alert:
    kept = alert.subject, alert.rule, alert.severity, alert.state, alert.change, alert.time
    return Alert("", "", "", None, *kept, since="", message="", value=None, threshold=None)
