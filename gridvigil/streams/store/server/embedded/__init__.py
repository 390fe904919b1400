"""A private Valkey or Redis server for one process: the store of `run` without Redis, and of the demo."""

from gridvigil.streams.store.server.embedded.directory import embedded_valkey, shared_valkey
from gridvigil.streams.store.server.embedded.program import EmbeddedStoreError

__all__ = ["EmbeddedStoreError", "embedded_valkey", "shared_valkey"]
