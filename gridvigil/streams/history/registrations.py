"""From when each statement of a registration holds."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from gridvigil.streams.events.event import FieldValues
from gridvigil.streams.history.records import EventRecord

# A register's row that has no date is given this time, or an earlier one.
UNDATED_S = 0.0
# The time of a backdated `in_service`: after an undated one, and before any `service` event.
_EARLY_S = UNDATED_S + 1
# These say what became of an asset, not what it is. Only its first entry in a register backdates them.
_DECISIONS = frozenset({"retired", "in_service", "spare", "ended_feeds", "limits"})
# These are no part of any assessment.
_NAMES = frozenset({"aliases", "serial", "manufacturer"})


def is_dated(record: EventRecord) -> bool:
    return record.time_s > _EARLY_S


def backdated(records: Sequence[EventRecord], time_s: float) -> list[EventRecord]:
    """What the registrations after this time state that already held then. `records` are oldest first."""
    ahead = []
    for record, from_s in _holding_from(records):
        fields = {name: value for name, value in record.fields.items() if from_s[name] <= time_s}
        if record.time_s > time_s and (fields or record is records[0]):
            if "in_service" in fields:
                in_service = {"in_service": fields.pop("in_service")}
                ahead.append(EventRecord("asset", _EARLY_S, record.component, record.source, in_service))
            ahead.append(EventRecord("asset", record.time_s, record.component, record.source, fields))
    return ahead


def changes_in(records: Sequence[EventRecord]) -> Iterator[tuple[float, FieldValues]]:
    """Each time from which some fields have new values, with those values."""
    by_time: defaultdict[float, FieldValues] = defaultdict(dict)
    for record, from_s in _holding_from(records):
        for name in record.fields.keys() - _NAMES:
            by_time[from_s[name]][name] = record.fields[name]
    stated: FieldValues = {}
    for time_s, fields in sorted(by_time.items()):
        if new := {name: value for name, value in sorted(fields.items()) if stated.get(name) != value}:
            yield time_s, new
        stated |= fields


def times_holding_from(name: str, records: Sequence[EventRecord]) -> list[float]:
    """For each record that states a field, the time from which that holds: -inf for all of the past."""
    return [from_s[name] for record, from_s in _holding_from(records) if name in record.fields]


def _holding_from(records: Sequence[EventRecord]) -> Iterator[tuple[EventRecord, dict[str, float]]]:
    # By field, for its last dated statement: when it holds from, and its revision.
    last: dict[str, tuple[float, int]] = {}
    first, is_first_dated = next((each for each in records if each.time_s != _EARLY_S), None), True
    for record in records:
        from_s, versions = dict.fromkeys(record.fields, -math.inf), record.versions
        if is_dated(record):
            is_entry = record is first or (is_first_dated and "type" in record.fields)
            for name in record.fields:
                revision = versions.revisions.get(name, 0) if versions else 0
                if name not in last:
                    from_s[name] = record.time_s if name in _DECISIONS and not is_entry else -math.inf
                # With several versions, the revision is a correction of this registration itself.
                elif versions and len(versions.taken) == 1 and revision > last[name][1]:
                    from_s[name] = last[name][0]
                else:
                    from_s[name] = record.time_s
                last[name] = from_s[name], revision
            is_first_dated = False
        yield record, from_s
