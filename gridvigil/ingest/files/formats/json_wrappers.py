"""A JSON document that is one object, with its rows in a list under some key."""

import json
import re
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from gridvigil.ingest.files.cells.grid import Unreadable, shown
from gridvigil.ingest.files.cells.words import key
from gridvigil.streams.events.kinds import KINDS
from gridvigil.streams.parsing.event_models import field_names

# Where there are several lists, one under such a key holds the rows.
USUAL_KEYS = ("events", "items", "data", "records", "rows", "samples")
# These keys, when they stand beside the list, give the asset or component of all its rows.
_OWNER_KEYS = frozenset(
    {"asset", "assetid", "equipment", "equipmentid", "transformer", "serial", "component"}
)
_KEY = re.compile(r'[\s,]*("(?:[^"\\]|\\.)*+")\s*:\s*')
_LIST_OF_OBJECTS = re.compile(r"\[\s*\{")
_END = re.compile(r"[\s,]*\}\s*(```\s*)?")


class Wrapper(NamedTuple):
    list_at: int
    # What each row inherits, unless it says otherwise.
    shared: dict[str, str | int]


class _Member(NamedTuple):
    name: str
    at: int
    value: Any


def wrapper_of(whole: str, at: int, file: str) -> Wrapper | None:
    """None if the object at `at` is itself an event or a row."""
    try:
        members = list(_members(whole, at + 1))
    except ValueError:
        return None
    if any(each.name == "kind" and each.value in KINDS for each in members):
        return None
    lists = [e for e in members if _LIST_OF_OBJECTS.match(whole, e.at) and e.name not in _event_fields()]
    if len(lists) > 1:
        usual = [each for each in lists if each.name in USUAL_KEYS]
        if len(usual) != 1:
            # They may be one for each asset, and must not be run together.
            names = ", ".join(shown(each.name) for each in lists[:5])
            raise Unreadable.about(
                file, f"has lists under several keys: {names}. Join them, or give each a file."
            )
        lists = usual
    shared = {
        e.name: e.value for e in members if key(e.name) in _OWNER_KEYS and isinstance(e.value, str | int)
    }
    return Wrapper(lists[0].at, shared) if lists else None


def _members(whole: str, at: int) -> Iterator[_Member]:
    """Raises ValueError if more follows the object, as in JSON Lines."""
    decoder = json.JSONDecoder(strict=False)
    while found := _KEY.match(whole, at):
        name = decoder.decode(found[1])
        try:
            value, at = decoder.raw_decode(whole, found.end())
        except (ValueError, RecursionError):
            if not _LIST_OF_OBJECTS.match(whole, found.end()):
                raise ValueError(name) from None
            # The list has a bad row. Only that row is rejected, when the reader reaches it.
            yield _Member(name, found.end(), None)
            return
        yield _Member(name, found.end(), None if isinstance(value, list | dict) else value)
    if not _END.fullmatch(whole, at):
        raise ValueError("not one object")


@cache
def _event_fields() -> frozenset[str]:
    return frozenset(name for kind in KINDS for name in field_names(kind))
