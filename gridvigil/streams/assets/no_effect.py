"""Warnings for whoever sends events that can have no effect. An assessment notes the same under `assumed`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from msgspec.structs import replace

from gridvigil.calibration.profile import Profile
from gridvigil.streams.assets.event_use import (
    EVIDENCE_KINDS,
    NO_ACTION,
    DeclaresUse,
    EventUse,
    lacks_action,
)
from gridvigil.streams.assets.registry import class_of
from gridvigil.streams.events.event import Event, Refused
from gridvigil.streams.events.kinds import HEAT_KINDS, SERIES_KINDS
from gridvigil.streams.history.history import History

# An asset, and why some of its events can have no effect.
AssetReason = tuple[str, str]
_MOST_WARNINGS = 20
_MOST_NAMED = 3


def is_feed_reading(kind: str, source: str) -> bool:
    """These come too often to check as they arrive."""
    return kind in HEAT_KINDS or (source == "online" and kind in SERIES_KINDS)


def reasons_for(events: Iterable[Event], history: History, profile: Profile) -> Iterator[tuple[Event, str]]:
    """Each reason once, with the first event that has it. `history` has taken the events."""
    use, seen = _use_of(history, profile), set[str]()
    for event in events:
        if event.fields.get("withdrawn") or is_feed_reading(event.kind, event.source):
            continue
        checked = event
        if event.kind == "intervention":
            # A correction need not repeat the action.
            versions = history.versions_of(event.identity)
            if not (versions and versions.effective):
                continue
            checked = replace(event, fields=versions.effective)
        if use:
            reasons = use.reasons(checked, history, profile)
        else:
            reasons = [NO_ACTION] if event.kind == "intervention" and lacks_action(checked) else []
        yield from ((event, reason) for reason in reasons if reason not in seen)
        seen.update(reasons)


def reasons_if_sent(events: Sequence[Event], history: History, profile: Profile) -> list[tuple[Event, str]]:
    """As `reasons_for`, for events that `history` may lack. It is changed, so it must be a copy."""
    named: set[tuple[str, str]] = set()
    for event in events:
        # Of the evidence, only the components that it names can matter.
        if event.kind in EVIDENCE_KINDS:
            if (event.kind, event.component) in named:
                continue
            named.add((event.kind, event.component))
        with suppress(Refused):  # The reason is reported when the event is sent.
            history.fold(event)
    return list(reasons_for(events, history, profile))


def reasons_in(history: History, profile: Profile) -> list[AssetReason]:
    """For all of an asset's events, including its monitors' readings."""
    if use := _use_of(history, profile):
        return [(history.asset, reason) for reason in use.reasons_in(history, profile)]
    return [(history.asset, NO_ACTION)] if any(map(lacks_action, history.records("intervention"))) else []


def no_effect_warnings(found: Iterable[AssetReason]) -> list[str]:
    """One for each reason, however many assets have it."""
    assets: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for asset, reason in found:
        assets[reason][asset] = None
    warnings = []
    for reason, names in list(assets.items())[:_MOST_WARNINGS]:
        more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
        # A component's name is the sender's text, and must not start a line of a log.
        words = reason if reason.isprintable() else repr(reason)
        warnings.append(f"{', '.join(map(repr, list(names)[:_MOST_NAMED]))}{more}: {words}")
    if (left := len(assets) - _MOST_WARNINGS) > 0:
        warnings.append(
            f"Events have no effect for {left:,} more reason(s). Each asset's `assumed` has its own."
        )
    return warnings


def _use_of(history: History, profile: Profile) -> EventUse | None:
    """None until the type is known, as a registration may yet give the events a use."""
    asset_class = class_of(history) if history.type else None
    return asset_class.event_use(history, profile) if isinstance(asset_class, DeclaresUse) else None
