"""The mappings that users have saved for reading their files, by name."""

import msgspec

from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.capped_hash import set_if_room
from gridvigil.streams.store.server.connection import Redis, redis_errors

MAX_MAPPINGS = 200
MAX_MAPPING_BYTES = 64 * 1024


class SavedMapping(msgspec.Struct, frozen=True):
    """Headings and words are kept as the user wrote them."""

    name: str
    columns: dict[str, str]
    values: dict[str, str]


class MappingRefused(ValueError):
    """A mapping is past a limit. The message says which."""


class Mappings:
    def __init__(self, client: Redis) -> None:
        self._client = client

    def every(self) -> list[SavedMapping]:
        with redis_errors():
            stored = self._client.hvals(keys.MAPPINGS)
        mappings = [msgspec.json.decode(each, type=SavedMapping) for each in stored]
        return sorted(mappings, key=lambda mapping: (mapping.name.casefold(), mapping.name))

    def named(self, name: str) -> SavedMapping | None:
        with redis_errors():
            stored = self._client.hget(keys.MAPPINGS, name)
        return None if stored is None else msgspec.json.decode(stored, type=SavedMapping)

    def save(self, mapping: SavedMapping) -> None:
        """Replaces one of the same name."""
        stored = msgspec.json.encode(mapping)
        if len(stored) > MAX_MAPPING_BYTES:
            raise MappingRefused(f"the mapping has {len(stored)} bytes, and may have {MAX_MAPPING_BYTES}")
        if not set_if_room(self._client, keys.MAPPINGS, mapping.name, stored, MAX_MAPPINGS):
            raise MappingRefused(f"{MAX_MAPPINGS} mappings are saved, which is the most: delete one first")

    def delete(self, name: str) -> bool:
        """Gives whether there was one."""
        with redis_errors():
            return bool(self._client.hdel(keys.MAPPINGS, name))
