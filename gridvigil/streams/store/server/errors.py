"""Puts an error from Redis in words that name its cause and cure, and hold no secret."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import redis

from gridvigil.streams.store.server import keys, rights
from gridvigil.streams.store.server.failover.client import NotThePrimary, ServerChanged
from gridvigil.system.full_disk import mentions_full_disk

ErrorExplainer = Callable[[redis.RedisError], str | None]
_explainers: list[ErrorExplainer] = []


@contextmanager
def explained_by(explainer: ErrorExplainer) -> Iterator[None]:
    """Adds an explainer. A process that runs the server itself knows more than the error says."""
    _explainers.append(explainer)
    try:
        yield
    finally:
        _explainers.remove(explainer)


def explain(error: redis.RedisError) -> str:
    text = str(error)
    for explainer in list(_explainers):
        if known := explainer(error):
            return known
    if isinstance(error, redis.OutOfMemoryError):
        return "Redis is full: raise its maxmemory"
    if isinstance(error, redis.AuthenticationError):
        return "Redis refused the user name or password"
    if refused := re.search(r"no permissions to run the '([\w|-]+)' command", text):
        return rights.missing_rights_message([refused[1]])
    if isinstance(error, redis.exceptions.NoPermissionError) and "key" in text:
        return f"the Redis user may not use our keys: add ~{keys.PREFIX}* to its ACL"
    if isinstance(error, NotThePrimary | redis.ReadOnlyError) or "is now a slave" in text:
        return "Redis is a read-only replica. Unless a failover is under way, point --redis at the primary."
    if isinstance(error, ServerChanged):
        return "Redis restarted or failed over meanwhile. Run the command again."
    if is_short_of_replicas(error):
        return "Redis has fewer replicas in step than its min-replicas-to-write, and takes no writes"
    if "MISCONF" in text and mentions_full_disk(text):
        return "Redis's disk is full: make room on it"
    if "MISCONF" in text and "snapshot" in text:
        return "Redis cannot save its snapshot, most likely as its disk is full: make room, or see its log"
    return f"Redis: {error}"


def is_short_of_replicas(error: redis.RedisError) -> bool:
    return "NOREPLICAS" in str(error)
