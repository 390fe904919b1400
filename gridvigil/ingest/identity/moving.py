"""Merges, renames and deletes assets by sending events, so that a rebuild does the same.

A merge sends one asset's events again under the other's id, and then deletes them. Each step concerns one
id, so it needs no order between partitions, and one that is cut short loses nothing and can be repeated.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from msgspec import Struct

from gridvigil.ingest.files.rows import BESIDE_RESULTS, UNDATED
from gridvigil.streams.codec import to_json
from gridvigil.streams.events.event import Identity, Place
from gridvigil.streams.events.quantities import EARLIEST_S, iso, seconds
from gridvigil.streams.history.corrections import Versions
from gridvigil.streams.history.history import History
from gridvigil.streams.history.provenance import Provenance, Statement
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.worker.submitters import EventSubmitter
from gridvigil.system import clock

# Events that come while the others are being copied are copied in another round.
_MOST_ROUNDS = 3
_DIFFERENCES_LISTED = 1000


class NoSuchAsset(LookupError):
    def __init__(self, asset: str) -> None:
        super().__init__(f"no event has come for an asset called {asset!r}")


class CannotMove(ValueError):
    """The message says why."""


class Difference(Struct):
    """Both assets had this event. By field: the value that was kept, and the one that was dropped."""

    kind: str
    component: str | None
    time: str | None
    values: dict[str, tuple[Any, Any]]


class Moved(Struct):
    asset: str
    into: str
    events: int
    differences: list[Difference]


@dataclass(frozen=True)
class Mover:
    live: RedisFleet
    submitter: EventSubmitter
    by: str
    reason: str | None

    def delete(self, asset: str) -> None:
        self.submitter.catch_up()
        self._history(asset)
        self._submit([self._deletion(asset)])
        self.submitter.catch_up()

    def move(self, asset: str, into: str, *, merges: bool, keeps_alias: bool) -> Moved:
        """A merge needs `into` to exist, and its values win. A renaming needs it not to."""
        if asset == into:
            raise CannotMove(f"{asset!r} cannot be moved to itself")
        # These delete nothing. Once they are taken, so is all that came before them on their partitions.
        self._submit([self._deletion(name) | {"through": iso(EARLIEST_S)} for name in (asset, into)])
        self._catch_up()
        source = self._history(asset)
        if not merges and self.live.asset(into):
            raise CannotMove(
                f"there is already an asset called {into!r}. Merge the two, or choose another id."
            )
        copier = _Copier(self._history(into) if merges else History(into))
        for _ in range(_MOST_ROUNDS):
            if not (events := copier.new_events(source)):
                break
            self._submit(events)
            self._catch_up()
            source = self._history(asset)
        if keeps_alias:
            aliases = [asset, *source.registration.get("aliases", ()), *copier.aliases]
            self._submit(
                [
                    {
                        "asset": into,
                        "kind": "asset",
                        "time": BESIDE_RESULTS,
                        "aliases": sorted({*aliases} - {into}),
                    }
                ]
            )
        # Events that came too late to be copied stay under the old id.
        through = iso(max(identity[1] for identity in copier.copied))
        self._submit([self._deletion(asset) | {"through": through, "moved_to": into}])
        self.submitter.catch_up()
        return Moved(asset, into, len(copier.copied), copier.differences[:_DIFFERENCES_LISTED])

    def _history(self, asset: str) -> History:
        if (found := self.live.asset(asset)) is None:
            raise NoSuchAsset(asset)
        return found.history

    def _deletion(self, asset: str) -> dict[str, Any]:
        return {
            "asset": asset,
            "kind": "delete",
            "time": iso(clock.now_s()),
            "by": self.by,
            "reason": self.reason,
        }

    def _catch_up(self) -> None:
        if not self.submitter.catch_up():
            raise CannotMove(
                "the workers are behind. Nothing was deleted: merge again when they have caught up."
            )

    def _submit(self, events: Sequence[dict[str, Any]]) -> None:
        if rejected := self.submitter.submit((to_json(event), Place()) for event in events).rejected:
            raise CannotMove(f"an event was refused, so nothing was deleted: {rejected[0].reason}")


class _Copier:
    def __init__(self, target: History) -> None:
        self._target = target
        self.aliases: list[str] = target.registration.get("aliases", [])
        self.copied: dict[Identity, dict[str, Any]] = {}
        self.differences: list[Difference] = []

    def new_events(self, source: History) -> list[dict[str, Any]]:
        """Registrations first, then in time order, so that alerts replay as they happened."""
        events: list[dict[str, Any]] = []
        for identity in sorted(source.identities(), key=lambda each: (each[0] != "asset", each[1], each)):
            held = source.versions_of(identity)
            if held and self.copied.get(identity) != held.fields:
                self.copied[identity] = held.fields
                statements = (source.provenance or Provenance()).statements(identity, held)
                events += self._events(identity, held, statements)
        return events

    def _events(
        self, identity: Identity, held: Versions, statements: list[Statement]
    ) -> Iterator[dict[str, Any]]:
        kind, time_s, component, source = identity
        rival = self._target.versions_of(identity)
        kept = self._registered(time_s) if kind == "asset" else rival.values if rival else {}
        values = {
            name: (kept[name], value) for name, value in held.values.items() if kept.get(name, value) != value
        }
        if held.effective is not None and values:
            shown_time = iso(time_s) if time_s > seconds(UNDATED) or kind != "asset" else None
            self.differences.append(Difference(kind, component or None, shown_time, values))
        if rival and held.effective is None and rival.effective is not None:
            self.differences.append(
                Difference(kind, component or None, iso(time_s), {"withdrawn": (False, True)})
            )
            return
        if rival:
            # A version that lost in the other asset must not win here.
            statements = [Statement(statements[-1].import_id, held.values)]
        envelope = {"asset": self._target.asset, "kind": kind, "time": iso(time_s), "source": source}
        for each in statements:
            fields = {
                name.removeprefix("withdrawn_"): value
                for name, value in each.fields.items()
                if name != "aliases"
                and kept.get(name, value) == value
                and not (kind == "asset" and name in kept)
            }
            if kind == "asset" and "aliases" in each.fields and not rival:
                fields["aliases"] = each.fields["aliases"]
            if fields or not each.fields:
                stated = {
                    "component": component,
                    "revision": each.revision,
                    "import_id": each.import_id,
                    "overwrite": each.overwrite,
                }
                yield envelope | {name: value for name, value in stated.items() if value} | fields

    def _registered(self, time_s: float) -> dict[str, Any]:
        """The target's fields that a registration of this time must leave. A register outranks results."""
        if not self._target.events:
            return {}
        # A twin that was retired to get it out of the way does not retire the asset.
        kept: dict[str, Any] = {"retired": False}
        for record in self._target.records("asset"):
            if record.time_s >= min(time_s, seconds(UNDATED)):
                kept |= record.fields
        kept.pop("aliases", None)
        return kept
