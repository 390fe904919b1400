"""A point's node, and what a server's value of it says."""

import re
from collections.abc import Sequence

from asyncua import ua

from gridvigil.ingest.bridges.core.bridge import PointValue
from gridvigil.ingest.files.cells.grid import Unreadable, shown
from gridvigil.ingest.files.meaning.points import Point, PointsList, from_float32
from gridvigil.ingest.files.points.reading import refuse
from gridvigil.system import clock

# OPC 10000-6, §5.1.12 (QualifiedName, NodeId and ExpandedNodeId String Encoding).
_NODE = re.compile(r"(?:ns=(?P<index>\d{1,5});|nsu=(?P<uri>[^;]+);)?(?P<type>[isgb])=(?P<id>.+)", re.DOTALL)


def check_nodes(points: PointsList) -> None:
    """Raises `Unreadable`."""
    faults = []
    for point in points.points:
        try:
            node_of(point, None)
        except Unreadable as fault:
            faults.append(fault)
    refuse(faults)


def node_of(point: Point, namespaces: Sequence[str] | None) -> ua.NodeId | None:
    """None if the server does not have its namespace."""
    try:
        if not (found := _NODE.fullmatch(point.name)):
            raise ValueError(point.name)
        index = int(found["index"] or 0)
        if found["uri"] and namespaces is not None:
            if found["uri"] not in namespaces:
                return None
            index = namespaces.index(found["uri"])
        if found["type"] == "s":
            # The library's parser would split a name at a semicolon.
            node = ua.NodeId(ua.String(found["id"]), ua.Int16(index))
        else:
            node = ua.NodeId.from_string(f"ns={index};{found['type']}={found['id']}")
        node.to_binary()
    except Exception:  # The library raises several kinds.
        raise point.refusal(
            f"{shown(point.name)} is not a node id, such as ns=2;s=T1.H2 or nsu=URI;i=1001"
        ) from None
    return node


def time_of(value: ua.DataValue) -> float:
    """The source's time, or failing that the server's. Both use 1601 for none."""
    stamps = (
        each for each in (value.SourceTimestamp, value.ServerTimestamp) if each and 1970 < each.year < 8000
    )
    return next((each.timestamp() for each in stamps), None) or clock.now_s()


def value_of(point: Point, value: ua.DataValue) -> PointValue:
    raw, status = value.Value.Value if value.Value else None, value.StatusCode
    if isinstance(raw, float) and value.Value and value.Value.VariantType == ua.VariantType.Float:
        raw = from_float32(raw)
    return PointValue(
        point,
        raw,
        time_of(value),
        None if status is None or status.is_good() else f"its quality is {status.name}",
    )
