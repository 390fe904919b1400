"""Sparkplug B's payload (Sparkplug 3.0.0, chapter 6), as far as a reader of numbers needs it."""

import zlib
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from gridvigil.ingest.files.cells.grid import BadCell
from gridvigil.ingest.files.meaning.points import from_float32
from gridvigil.streams.events.limits import MAX_BODY_BYTES

REBIRTH = "Node Control/Rebirth"
_BOOLEAN = 11
# By data type: Int8, Int16, Int32 and Int64, which travel as unsigned numbers.
_SIGNED_BITS = {1: 8, 2: 16, 3: 32, 4: 64}
_GOOD = 192
_COMPRESSED = "SPBV1.0_COMPRESSED"
_VALUES = ("int_value", "long_value", "float_value", "double_value", "boolean_value", "string_value")
_SCALARS = ("uint32", "uint64", "float", "double", "bool", "string")
# By message, each field's name, number and type. A list marks a repeated field.
_MESSAGES: dict[str, list[tuple[str, int, str | list[str]]]] = {
    "Payload": [
        ("timestamp", 1, "uint64"),
        ("metrics", 2, ["Metric"]),
        ("seq", 3, "uint64"),
        ("uuid", 4, "string"),
        ("body", 5, "bytes"),
    ],
    "Metric": [
        ("name", 1, "string"),
        ("alias", 2, "uint64"),
        ("timestamp", 3, "uint64"),
        ("datatype", 4, "uint32"),
        ("is_historical", 5, "bool"),
        ("is_null", 7, "bool"),
        ("properties", 9, "PropertySet"),
        *zip(_VALUES, range(10, 16), _SCALARS, strict=True),
        ("template_value", 18, "Template"),
    ],
    "Template": [("metrics", 2, ["Metric"]), ("is_definition", 5, "bool")],
    "PropertySet": [("keys", 1, ["string"]), ("values", 2, ["PropertyValue"])],
    "PropertyValue": [("int_value", 3, "uint32"), ("long_value", 4, "uint64")],
}


class Metric(NamedTuple):
    # A metric that has an alias gives its name only at a birth.
    name: str | None
    alias: int | None
    # The path to a member of a template, starting with a slash. Otherwise empty.
    member: str
    datatype: int
    raw: int | float | str | None
    time_s: float | None
    is_historical: bool
    fault: str | None

    def value(self, born_datatype: int) -> int | float | str | None:
        bits = _SIGNED_BITS.get(self.datatype or born_datatype)
        if bits and type(self.raw) is int:
            half = 1 << bits - 1
            return (self.raw + half) % (2 * half) - half
        return self.raw


class Payload(NamedTuple):
    seq: int | None
    metrics: list[Metric]


@cache
def _payload_class() -> Any:
    from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

    file, field = (
        descriptor_pb2.FileDescriptorProto(name="sparkplug_b.proto"),
        descriptor_pb2.FieldDescriptorProto,
    )
    for message, fields in _MESSAGES.items():
        described = file.message_type.add(name=message)
        for name, number, kind in fields:
            label, kind = (
                (field.LABEL_OPTIONAL, kind) if isinstance(kind, str) else (field.LABEL_REPEATED, kind[0])
            )
            added = described.field.add(name=name, number=number, label=label)
            if kind in _MESSAGES:
                added.type, added.type_name = field.TYPE_MESSAGE, f".{kind}"
            else:
                added.type = getattr(field, f"TYPE_{kind.upper()}")
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("Payload"))


def decoded(raw: bytes) -> Payload:
    from google.protobuf.message import DecodeError

    try:
        payload = _payload_class().FromString(raw)
        seq = _given(payload, "seq")
        if payload.uuid == _COMPRESSED:
            # These window bits take both GZIP and DEFLATE.
            payload = _payload_class().FromString(
                zlib.decompressobj(47).decompress(payload.body, MAX_BODY_BYTES)
            )
    except (DecodeError, zlib.error):
        raise BadCell("the payload is not Sparkplug B") from None
    metrics = [each for metric in payload.metrics for each in _flattened(metric, None, payload.timestamp)]
    return Payload(_given(payload, "seq") if seq is None else seq, metrics)


def rebirth_request(now_s: float) -> bytes:
    payload = _payload_class()(timestamp=int(now_s * 1000))
    payload.metrics.add(name=REBIRTH, timestamp=payload.timestamp, datatype=_BOOLEAN, boolean_value=True)
    return bytes(payload.SerializeToString())


def _given(message: Any, name: str) -> Any:
    return getattr(message, name) if message.HasField(name) else None


def _flattened(metric: Any, parent: Metric | None, time_ms: int) -> Iterator[Metric]:
    time_ms = metric.timestamp or time_ms
    raw = None if metric.is_null else next((getattr(metric, n) for n in _VALUES if metric.HasField(n)), None)
    properties = dict(zip(metric.properties.keys, metric.properties.values, strict=False))
    quality = (
        properties["Quality"].int_value or properties["Quality"].long_value
        if "Quality" in properties
        else _GOOD
    )
    found = Metric(
        parent.name if parent else metric.name or None,
        parent.alias if parent else _given(metric, "alias"),
        f"{parent.member}/{metric.name}" if parent else "",
        metric.datatype,
        from_float32(raw) if isinstance(raw, float) and metric.HasField("float_value") else raw,
        time_ms / 1000 or None,
        metric.is_historical or bool(parent and parent.is_historical),
        (parent.fault if parent else None) if quality == _GOOD else f"its quality is {quality}",
    )
    if not metric.HasField("template_value"):
        yield found
    elif not metric.template_value.is_definition:
        for member in metric.template_value.metrics:
            yield from _flattened(member, found, time_ms)
