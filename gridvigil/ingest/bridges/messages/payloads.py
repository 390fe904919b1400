"""Reads a payload as records, and flattens one into a row of headings and cells."""

import json
import re
from collections.abc import Iterator
from typing import Any

from gridvigil.ingest.bridges.core.errors import BridgeError, require_extra
from gridvigil.ingest.files.cells.grid import BadCell, Cell
from gridvigil.ingest.files.formats.limits import MAX_COLUMNS
from gridvigil.ingest.files.meaning.mapping import Mapping
from gridvigil.ingest.files.meaning.points import is_good
from gridvigil.streams.events.limits import MAX_BODY_BYTES, MAX_NESTING
from gridvigil.streams.parsing.split import split_events

Record = dict[str, Any]
BARE_VALUE = "value"
_LINE_PROTOCOL = re.compile(rb"[^\s#](?:\\.|[^\s\\])*+ +(?:\\.|[^\s=\\])++=\S")
# Where an object keeps its value: IEC 61850's attributes, then the usual gateways'.
_VALUE_KEYS = ("mag", "instMag", "stVal", "f", "i", "value", "val", "v")
TIME_KEYS = ("t", "time", "timestamp", "ts")
# Objects that only wrap readings. Under any other name, such as "limits", H2 may be something else.
WRAPPERS = frozenset({"values", "data", "readings", "measurements", "fields", "tags", "payload", "gases"})


def flattened(payload: dict[str, object], mapping: Mapping) -> dict[str, Cell]:
    """A value whose quality is not good is left empty."""
    if is_telegraf(payload):
        payload = _named_fields(payload)
    row: dict[str, Cell] = {}
    times: list[Cell] = []

    def walk(path: str, node: Any, depth: int) -> None:
        if depth > MAX_NESTING or len(row) > MAX_COLUMNS:
            raise BadCell("the payload is nested too deep, or has too many keys")
        if isinstance(node, dict) and not (path and holds_value(node)):
            for name, inner in node.items():
                step = "" if name.lower() in WRAPPERS and isinstance(inner, dict) else name
                walk(".".join(filter(None, (path, step))), inner, depth + 1)
            return
        unit = None
        if isinstance(node, dict):
            times.extend(node[name] for name in TIME_KEYS if name in node)
            unit, good = node.get("unit", node.get("units")), is_good(quality_of(node))
            node = value_of(node) if good else None
        if isinstance(unit, dict):
            unit = f"{unit.get('multiplier', '')}{unit.get('SIUnit', '')}"
        in_heading = not unit or path.lower().endswith(str(unit).lower()) or mapping.names(path)
        row[path if in_heading else f"{path} ({unit})"] = node

    walk("", payload, 0)
    if stamp := times[0] if times else row.pop("t", None):
        row.setdefault("ts", stamp)
    return row


def _named_fields(metric: Record) -> Record:
    """The name of a Telegraf metric says what a lone "value" is, and is never an asset's."""
    fields = metric["fields"] if is_good(quality_of(metric["fields"])) else dict.fromkeys(metric["fields"])
    named = {str(metric["name"]) if name == BARE_VALUE else name: value for name, value in fields.items()}
    return {name: value for name, value in metric.items() if name != "name"} | {"fields": named}


def holds_value(node: dict[str, object]) -> bool:
    return any(name in node for name in _VALUE_KEYS)


def value_of(node: Any) -> Any:
    while isinstance(node, dict) and holds_value(node):
        node = next(node[name] for name in _VALUE_KEYS if name in node)
    return node


def quality_of(node: Record) -> object:
    return next((node[name] for name in ("q", "quality", "Quality") if name in node), None)


def records_in(payload: bytes, field: str | None = None) -> Iterator[Record | BadCell]:
    """JSON, a batch of Telegraf's, or line protocol. A bare value needs `field` to say what it is."""
    if len(payload) > MAX_BODY_BYTES:
        yield BadCell(f"the payload is longer than {MAX_BODY_BYTES} bytes")
        return
    for raw, _ in split_events(payload):
        try:
            record = _record(raw, field)
        except BadCell as error:
            yield error
            continue
        metrics = record.get("metrics")
        yield from metrics if isinstance(metrics, list) and all(map(is_telegraf, metrics)) else [record]


def is_telegraf(record: object) -> bool:
    return isinstance(record, dict) and "name" in record and isinstance(record.get("fields"), dict)


def _record(raw: bytes, field: str | None) -> Record:
    try:
        value = json.loads(raw)
    except (ValueError, RecursionError):
        if raw.lstrip()[:1] not in b"{[" and _LINE_PROTOCOL.match(raw):
            return _metric(raw)
        if not field or raw.lstrip()[:1] in b"{[":
            raise BadCell("the payload is not JSON") from None
        value = raw.decode("utf-8", "replace")
    if field and (not isinstance(value, dict) or holds_value(value)):
        return value if field == BARE_VALUE and isinstance(value, dict) else {field: value}
    if not isinstance(value, dict):
        raise BadCell("the payload is a bare value. Put {field} in --topic, to say what it is.")
    return value


def _metric(line: bytes) -> Record:
    """A line of InfluxDB's line protocol, in the shape of Telegraf's JSON."""
    try:
        require_extra("kafka", "Line protocol")
        from line_protocol_parser import LineFormatError, parse_line
    except BridgeError as error:
        raise BadCell(str(error)) from None
    try:
        found = parse_line(line.decode())
    except (LineFormatError, ValueError) as error:
        raise BadCell(f"the payload is neither JSON nor line protocol: {error}") from None
    metric = {"name": found["measurement"], "tags": found["tags"], "fields": found["fields"]}
    return metric | ({} if found["time"] is None else {"timestamp": found["time"]})
