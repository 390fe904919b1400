"""Flattens a monitor's JSON into one row of headings and cells."""

from typing import Any

from gridvigil.ingest.files.cells.grid import BadCell, Cell
from gridvigil.ingest.files.formats.limits import MAX_COLUMNS
from gridvigil.ingest.files.meaning.mapping import Mapping
from gridvigil.streams.events.limits import MAX_NESTING

# Where an object keeps its value: IEC 61850's attributes, then the usual gateways'.
_VALUE_KEYS = ("mag", "instMag", "stVal", "f", "i", "value", "val", "v")
_TIME_KEYS = ("t", "time", "timestamp", "ts")
# Objects that only wrap readings. Under any other name, such as "limits", H2 may be something else.
_WRAPPERS = frozenset({"values", "data", "readings", "measurements", "fields", "tags", "payload", "gases"})


def flattened(payload: dict[str, object], mapping: Mapping) -> dict[str, Cell]:
    """A value whose quality is not good is left empty."""
    row: dict[str, Cell] = {}
    times: list[Cell] = []

    def walk(path: str, node: Any, depth: int) -> None:
        if depth > MAX_NESTING or len(row) > MAX_COLUMNS:
            raise BadCell("the payload is nested too deep, or has too many keys")
        if isinstance(node, dict) and not (path and holds_value(node)):
            for name, inner in node.items():
                step = "" if name.lower() in _WRAPPERS and isinstance(inner, dict) else name
                walk(".".join(filter(None, (path, step))), inner, depth + 1)
            return
        unit = None
        if isinstance(node, dict):
            times.extend(node[name] for name in _TIME_KEYS if name in node)
            unit, good = node.get("unit", node.get("units")), _is_good(node.get("q", node.get("quality")))
            while isinstance(node, dict) and holds_value(node):
                node = next(node[name] for name in _VALUE_KEYS if name in node)
            node = node if good else None
        if isinstance(unit, dict):
            unit = f"{unit.get('multiplier', '')}{unit.get('SIUnit', '')}"
        in_heading = not unit or path.lower().endswith(str(unit).lower()) or mapping.names(path)
        row[path if in_heading else f"{path} ({unit})"] = node

    walk("", payload, 0)
    if stamp := times[0] if times else row.pop("t", None):
        row.setdefault("ts", stamp)
    return row


def holds_value(node: dict[str, object]) -> bool:
    return any(name in node for name in _VALUE_KEYS)


def _is_good(quality: Any) -> bool:
    if isinstance(quality, dict):
        return not quality.get("test") and _is_good(quality.get("validity"))
    if isinstance(quality, bool):
        return quality
    # 0 is IEC 61850's good, and 192 OPC's.
    return quality is None or str(quality).lower() in ("good", "ok", "192") or not str(quality).strip("0")
