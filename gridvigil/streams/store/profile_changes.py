"""Which profile a service had when. No event holds this, so a rebuild leaves it alone."""

import logging
import math
from functools import lru_cache

import msgspec

from gridvigil.calibration.loader import ProfileError, differences_of, profile_with
from gridvigil.calibration.profile import Profile
from gridvigil.streams.processing.fleet import ProfileChanges
from gridvigil.streams.store.server import keys
from gridvigil.streams.store.server.connection import Redis, redis_errors

_log = logging.getLogger(__name__)


def note_profile(client: Redis, profile: Profile, now_s: float) -> None:
    stored = _stored(client)
    if not stored or stored[-1][1] != _as_json(profile):
        with redis_errors():
            client.hset(keys.PROFILE_CHANGES, repr(now_s), _as_json(profile))


def profile_changes(client: Redis, present: Profile) -> ProfileChanges:
    changes = []
    for from_s, stored in _stored(client):
        try:
            changes.append((from_s, present if stored == _as_json(present) else _profile_from(stored)))
        except ProfileError as error:
            _log.warning("An earlier profile cannot be used, so the one before it stands in: %s", error)
    return ProfileChanges([(-math.inf, changes[0][1] if changes else present), *changes[1:]])


def _stored(client: Redis) -> list[tuple[float, bytes]]:
    with redis_errors():
        return sorted((float(from_s), each) for from_s, each in client.hgetall(keys.PROFILE_CHANGES).items())


_json_by_label: dict[str, bytes] = {}


def _as_json(profile: Profile) -> bytes:
    """Only what differs from the bundled profile, so that a release's corrections reach the past too."""
    if profile.label not in _json_by_label:
        _json_by_label[profile.label] = msgspec.json.encode(differences_of(profile), order="sorted")
    return _json_by_label[profile.label]


@lru_cache(maxsize=32)
def _profile_from(stored: bytes) -> Profile:
    return profile_with(msgspec.json.decode(stored), "a stored profile")
