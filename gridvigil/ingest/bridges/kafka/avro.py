"""Avro in Confluent's wire format, whose schemas come from a schema registry."""

import json
import struct
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from io import BytesIO
from pathlib import Path
from typing import Any
from urllib.parse import quote

import fastavro
import httpx

from gridvigil.ingest.bridges.core.errors import BridgeError
from gridvigil.ingest.files.cells.grid import BadCell
from gridvigil.ingest.files.meaning.points import from_float32
from gridvigil.system.http_client import ClientSetupError, http_client

# Newer serialisers may put the schema's id here, and not before the payload.
_ID_HEADER = "__value_schema_id"
_PREFIX_BYTES = 5
Headers = Sequence[tuple[str, bytes | None]]


class RegistryUnavailable(Exception):
    """Waiting may cure it, so the message must not be passed over."""


@dataclass(frozen=True)
class SchemaRegistry:
    url: str
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    ca_file: Path | None = None


def is_framed(payload: bytes, headers: Headers = ()) -> bool:
    """A zero byte and a schema's id, which is far below 2²⁴."""
    return (len(payload) >= _PREFIX_BYTES and payload[:2] == b"\0\0") or _ID_HEADER in dict(headers)


class AvroDecoder:
    def __init__(self, registry: SchemaRegistry) -> None:
        auth = (registry.username, registry.password or "") if registry.username else None
        try:
            self._http = http_client(registry.url, ca_file=registry.ca_file, auth=auth, timeout=10)
        except ClientSetupError as error:
            raise BridgeError(f"--schema-registry: {error}") from None
        self._url, self._schemas = registry.url.rstrip("/"), dict[str, Any]()

    def as_json(self, payload: bytes, headers: Headers = ()) -> bytes:
        """Raises `BadCell`, `RegistryUnavailable`, or `BridgeError` if the registry refuses the login."""
        named = dict(headers).get(_ID_HEADER)
        prefix, body = (named, payload) if named else (payload[:_PREFIX_BYTES], payload[_PREFIX_BYTES:])
        is_guid = len(prefix) == 17
        path = f"guids/{uuid.UUID(bytes=prefix[1:])}" if is_guid else f"ids/{int.from_bytes(prefix[1:])}"
        if path not in self._schemas:
            self._schemas[path] = self._schema(f"/schemas/{path}", {})
        try:
            return json.dumps(
                _plain(fastavro.schemaless_reader(BytesIO(body), self._schemas[path], None))
            ).encode()
        except Exception as error:  # The library raises whatever its reading meets.
            raise BadCell(f"the payload does not fit the schema at {path}: {error!r}") from None

    def _schema(self, path: str, named: dict[str, Any]) -> Any:
        try:
            reply = self._http.get(self._url + path)
        except httpx.HTTPError as error:
            raise RegistryUnavailable(f"cannot reach it: {error or type(error).__name__}") from None
        if reply.status_code in (401, 403):
            raise BridgeError(
                f"the schema registry replied {reply.status_code}. Check its username and password."
            )
        try:
            found = reply.json()
            # The registry's own codes for an unknown subject, version and schema. A proxy's 404 has none.
            if found.get("error_code") in (40401, 40402, 40403):
                raise BadCell(f"the schema registry has nothing at {path}")
            text, kind, references = found["schema"], found.get("schemaType", "AVRO"), found.get("references")
        except BadCell:
            raise
        except (ValueError, KeyError, AttributeError):
            raise RegistryUnavailable(f"it replied {reply.status_code}, with no schema") from None
        if kind != "AVRO":
            raise BadCell(f"the schema at {path} is {kind}, and only Avro is read")
        for each in references or ():
            if each["name"] not in named:
                self._schema(
                    f"/subjects/{quote(each['subject'], safe='')}/versions/{int(each['version'])}", named
                )
        try:
            return fastavro.parse_schema(json.loads(text), named)
        except Exception as error:
            raise BadCell(f"the schema at {path} is not valid Avro: {error!r}") from None


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    if isinstance(value, float) and abs(value) < 1e6:
        # Avro's float comes with the stray digits of a double.
        return from_float32(value) if struct.unpack("f", struct.pack("f", value))[0] == value else value
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, date):
        return value.isoformat()
    return value if value is None or isinstance(value, str | int | float) else str(value)
