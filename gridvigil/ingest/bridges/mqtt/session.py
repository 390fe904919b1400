"""What earlier settings have left in a broker's session: their subscriptions, and messages queued for them.

MQTT cannot list a session's subscriptions or say when a message was queued, and starting a clean session
would lose the queue. So the settings are recorded in a file.
"""

import hashlib
import logging
from collections.abc import Iterator
from itertools import combinations, islice
from pathlib import Path

import msgspec

from gridvigil.ingest.bridges.core.buffer import state_folder
from gridvigil.ingest.bridges.core.errors import BridgeError
from gridvigil.ingest.bridges.messages.patterns import PathPattern, captured_by
from gridvigil.system.atomic_write import atomic_write

_log = logging.getLogger(__name__)
# The broker's queue counts as drained after a pause this long, or after this much waiting in all, for a
# feed that never pauses.
_PAUSE_S, _WAITING_S = 1.0, 60.0
_MOST_SETTINGS = 20
_MOST_STRAY_TOPICS = 20
# Enough for every filter of a topic that has eight levels.
_MOST_FILTERS_A_TOPIC = 800


class SubscriptionSettings(msgspec.Struct, frozen=True):
    """The options that decide whose reading a message is."""

    topics: tuple[str, ...]
    asset: str | None
    component: str | None


class _SessionFile(msgspec.Struct, forbid_unknown_fields=True):
    # Settings for which the broker may still have queued messages.
    queued: list[SubscriptionSettings] = []
    # Older settings, for which it can have only retained messages.
    earlier: list[SubscriptionSettings] = []


class MqttSession:
    """With no path, nothing is recorded."""

    def __init__(self, path: Path | None, settings: SubscriptionSettings) -> None:
        self._path, self._settings = path, settings
        self._record = record = _load(path) if path else _SessionFile()
        self._patterns = {
            each: [PathPattern.of_topics(topic) for topic in each.topics]
            for each in (*record.queued, *record.earlier, settings)
        }
        # Set if the broker had no such session, and so no queue.
        self.is_new = False
        self._is_caught_up = False
        self._paused_s = self._waited_s = 0.0
        self._strays: set[str] = set()
        self._stale = {pattern.topic_filter for each in record.queued for pattern in self._patterns[each]}
        if settings not in record.queued:
            record.queued.append(settings)
            self._save()

    def reassigned(self, topic: str, retained: bool) -> str | None:
        """Describes a change of option that makes this message's asset or component uncertain, if any."""
        if self.is_new and not retained:
            return None
        for before in self._record.queued + (self._record.earlier if retained else []):
            if before == self._settings:
                continue
            parts, old_parts = (captured_by(self._patterns[each], topic) for each in (self._settings, before))
            if parts is None or old_parts is None:
                continue
            for option in ("asset", "component"):
                old, new = old_parts.get(option, getattr(before, option)), getattr(self._settings, option)
                # A topic that names its own asset is in no doubt. No asset means that the payload names it,
                # but no component means the main one.
                if option not in parts and old != new and (option == "component" or (old and new)):
                    return f"its {option} changed from {old or 'none'} to {new or 'none'}"
        return None

    def note_topic(self, topic: str) -> None:
        if (
            len(self._strays) < _MOST_STRAY_TOPICS
            and captured_by(self._patterns[self._settings], topic) is None
        ):
            self._strays.add(topic)

    def note_wait(self, waited_s: float, idle: bool) -> None:
        """Time spent waiting for the broker, with all that had come acknowledged."""
        self._waited_s += waited_s
        self._paused_s = self._paused_s + waited_s if idle else 0.0
        self._is_caught_up = self.is_new or self._paused_s >= _PAUSE_S or self._waited_s >= _WAITING_S
        record = self._record
        if self._is_caught_up and record.queued != [self._settings]:
            past = [each for each in dict.fromkeys(record.earlier + record.queued) if each != self._settings]
            self._record = _SessionFile([self._settings], past[-_MOST_SETTINGS:])
            self._save()
            _log.info("Read all that was queued under the earlier settings")

    def take_stale_filters(self) -> list[str]:
        """The filters to unsubscribe from. They wait for the queue to drain, or the broker may drop it."""
        if not self._is_caught_up or not (self._stale or self._strays):
            return []
        # With no record, a stray message's subscription is one of the filters that match its topic.
        guessed = (
            each for topic in self._strays for each in islice(filters_of(topic), _MOST_FILTERS_A_TOPIC)
        )
        stale = self._stale.union(guessed) - {each.topic_filter for each in self._patterns[self._settings]}
        self._stale, self._strays = set(), set()
        return sorted(stale)

    def _save(self) -> None:
        if self._path is None:
            return
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with atomic_write(self._path) as file:
                file.write(msgspec.json.encode(self._record))
        except OSError as error:
            _log.warning(
                "Cannot write %s: %s. Without it, a change of --asset would apply to queued messages too. "
                "Give --session-file a place that can be written.",
                self._path,
                error.strerror,
            )


def default_file(host: str, port: int, client_id: str) -> Path:
    digest = hashlib.sha256(repr((host, port, client_id)).encode()).hexdigest()[:16]
    return state_folder() / f"mqtt-{digest}.json"


def filters_of(topic: str) -> Iterator[str]:
    """Every filter that matches the topic, those with the fewest + first."""
    levels = topic.split("/")
    shapes = [(levels, []), *((levels[:length], ["#"]) for length in range(len(levels) + 1))]
    for count in range(len(levels) + 1):
        for kept, tail in shapes:
            for wild in combinations(range(len(kept)), count):
                yield "/".join(["+" if at in wild else level for at, level in enumerate(kept)] + tail)


def _load(path: Path) -> _SessionFile:
    try:
        return msgspec.json.decode(path.read_bytes(), type=_SessionFile)
    except OSError:
        # The file may not exist yet. Any other fault is reported when the file is saved.
        return _SessionFile()
    except msgspec.DecodeError:
        raise BridgeError(
            f"{path} is not the record of an MQTT session. Remove it, or give another --session-file."
        ) from None
