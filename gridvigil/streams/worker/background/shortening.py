"""Smaller forms of the messages that a topic refuses for their size. The API keeps the whole of each."""

from collections.abc import Collection
from typing import Any

from msgspec import json

from gridvigil.streams.codec import to_json
from gridvigil.streams.kafka.producer import Message

_SHORTEST_TEXT_CHARACTERS = 60
# Enough to page someone, and to drop a repeat.
ALERT_ESSENTIALS = ("id", "asset", "rule", "severity", "state", "notify")
ASSESSMENT_ESSENTIALS = ("asset",)
# Enough to find the event on the events topic.
REJECTION_ESSENTIALS = ("topic", "partition", "offset")
_ALL_OTHERS = ["*"]
_ALERT_TEXTS = ("message", "reason", "value", "threshold", "text", "back_because")


def shorter_alert(message: Message) -> Message | None:
    """Cuts the texts first, then leaves out all but the essentials, and last cuts the asset's name."""
    topic, key, value = message
    alert = json.decode(value or b"{}") | {"shortened": True}
    longest = max(map(len, _texts(alert)), default=0)
    if longest > _SHORTEST_TEXT_CHARACTERS:
        return topic, key, to_json(_with_texts_cut(alert, max(longest // 2, _SHORTEST_TEXT_CHARACTERS)))
    essentials = {name: alert[name] for name in (*ALERT_ESSENTIALS, "shortened")}
    if essentials != alert:
        return topic, key, to_json(essentials)
    # The key is the asset's name too. Without it, the alert may overtake an earlier one of that asset.
    asset = _cut(alert["asset"], _SHORTEST_TEXT_CHARACTERS)
    return (topic, None, to_json(alert | {"asset": asset})) if key else None


def shorter_assessment(message: Message) -> Message | None:
    # Senders read the registration from the topic, to join ids.
    return _without_largest_parts(message, keep=ASSESSMENT_ESSENTIALS, last="registration")


def shorter_rejection(message: Message) -> Message | None:
    return _without_largest_parts(message, keep=REJECTION_ESSENTIALS, last="reason")


def _without_largest_parts(message: Message, keep: Collection[str], last: str) -> Message | None:
    """Halves the size in one step, because each refused send can cost a new connection."""
    topic, key, value = message
    if value is None:
        return None
    document = json.decode(value)
    sizes = {name: len(to_json(part)) for name, part in document.items() if name not in (*keep, "omitted")}
    encoded = None
    for name in sorted(sizes, key=lambda name: (name == last, -sizes[name])):
        if encoded and (len(encoded) <= len(value) // 2 or (name == last and len(encoded) < len(value))):
            break
        del document[name]
        document.setdefault("omitted", []).append(name)
        encoded = to_json(document)
    if not sizes and document.get("omitted", _ALL_OTHERS) != _ALL_OTHERS:
        # The names alone may be too long, and they grow with each release.
        encoded = to_json(document | {"omitted": _ALL_OTHERS})
    return (topic, key, encoded) if encoded else None


def _texts(document: dict[str, object]) -> list[str]:
    own = [part for name, part in document.items() if name in _ALERT_TEXTS and isinstance(part, str)]
    return own + [text for part in document.values() if isinstance(part, dict) for text in _texts(part)]


def _with_texts_cut(document: dict[str, object], max_characters: int) -> dict[str, object]:
    def cut(name: str, part: Any) -> Any:
        if isinstance(part, dict):
            return _with_texts_cut(part, max_characters)
        return _cut(part, max_characters) if name in _ALERT_TEXTS and isinstance(part, str) else part

    return {name: cut(name, part) for name, part in document.items()}


def _cut(text: str, max_characters: int) -> str:
    return text if len(text) <= max_characters else text[: max_characters - 1] + "…"
