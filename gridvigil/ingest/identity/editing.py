"""Merges, renames and deletes assets by sending events, so that a rebuild does the same.

A merge sends one asset's events again under the other's id, and then deletes them. Each step concerns one
id, so it needs no order between partitions, and one that is cut short loses nothing and can be repeated.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gridvigil.ingest.identity.registrations import UNDATED, alias_registration
from gridvigil.ingest.identity.results import MergeDifference, MoveResult
from gridvigil.streams.codec import to_json
from gridvigil.streams.events.event import EventPlace, FieldValues, Identity
from gridvigil.streams.events.fields.quantities import EARLIEST_S, iso, seconds
from gridvigil.streams.history.corrections import EventVersions
from gridvigil.streams.history.history import History
from gridvigil.streams.history.provenance import Provenance, Statement
from gridvigil.streams.history.recall import with_peaks
from gridvigil.streams.history.series import as_fields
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


@dataclass(frozen=True)
class RegisterEditor:
    """Makes the changes that one person asks for, with their name and reason."""

    fleet: RedisFleet
    submitter: EventSubmitter
    by: str
    reason: str | None
    signed_in: bool = False

    def delete(self, asset: str) -> None:
        self.submitter.catch_up()
        self._history(asset)
        self._submit([self._deletion(asset)])
        self.submitter.catch_up()

    def move(self, asset: str, into: str, *, merges: bool, keeps_alias: bool) -> MoveResult:
        """For a merge, `into` must exist, and its values win. For a renaming, it must not exist."""
        if asset == into:
            raise CannotMove(f"{asset!r} cannot be moved to itself")
        # These markers delete nothing. Once they are processed, so is every earlier event of both assets.
        self._submit([self._deletion(name, through=iso(EARLIEST_S)) for name in (asset, into)])
        self._catch_up()
        source = self._history(asset)
        if not merges and self.fleet.asset(into):
            raise CannotMove(
                f"there is already an asset called {into!r}. Merge the two, or choose another id."
            )
        copier = _HistoryCopier(self._history(into) if merges else History(into))
        for _ in range(_MOST_ROUNDS):
            if not (events := copier.new_events(source)):
                break
            self._submit(events)
            self._catch_up()
            source = self._history(asset)
        if keeps_alias:
            aliases = [asset, *source.registration.get("aliases", ()), *copier.aliases]
            self._submit([alias_registration(into, sorted({*aliases} - {into}))])
        # Events that came too late to be copied stay under the old id.
        through = iso(max((each[1] for each in copier.copied if each[0] != "outage"), default=EARLIEST_S))
        self._submit([self._deletion(asset, through=through, moved_to=into)])
        self.submitter.catch_up()
        return MoveResult(asset, into, len(copier.copied), copier.differences[:_DIFFERENCES_LISTED])

    def _history(self, asset: str) -> History:
        if (found := self.fleet.asset(asset)) is None:
            raise NoSuchAsset(asset)
        return found.history

    def _deletion(self, asset: str, **fields: str) -> bytes:
        envelope = {"asset": asset, "kind": "delete", "time": iso(clock.now_s())}
        return to_json(
            {**envelope, "by": self.by, "signed_in": self.signed_in, "reason": self.reason, **fields}
        )

    def _catch_up(self) -> None:
        if not self.submitter.catch_up():
            raise CannotMove(
                "the workers are behind. Nothing was deleted: merge again when they have caught up."
            )

    def _submit(self, events: Sequence[bytes]) -> None:
        if rejected := self.submitter.submit((event, EventPlace()) for event in events).rejected:
            raise CannotMove(f"an event was refused, so nothing was deleted: {rejected[0].reason}")


class _HistoryCopier:
    def __init__(self, target: History) -> None:
        self._target = target
        self.aliases: list[str] = target.registration.get("aliases", [])
        self.copied: dict[Identity, FieldValues] = {}
        self.differences: list[MergeDifference] = []

    def new_events(self, source: History) -> list[bytes]:
        """Registrations first, then in time order, so that alerts replay as they happened."""
        events, is_first_round = list[bytes](), not self.copied
        for identity in sorted(source.identities(), key=lambda each: (each[0] != "asset", each[1], each)):
            held = source.versions_of(identity)
            if held and self.copied.get(identity) != held.fields:
                self.copied[identity] = held.fields
                statements = (source.provenance or Provenance()).statements(identity, held)
                events += self._events(source.asset, identity, held, statements)
        return events + (self._peaks(source) if is_first_round else [])

    def _peaks(self, source: History) -> list[bytes]:
        """What is kept of thinned readings. The target thins them again, and so keeps the same."""
        events = []
        for (kind, component, origin), series in source.series.items():
            samples, kept_s = with_peaks(series), set(series.times_s)
            envelope = {"asset": self._target.asset, "kind": kind, "source": origin}
            for time_s, values in zip(samples.times_s.tolist(), samples.values.tolist(), strict=True):
                if time_s not in kept_s and not self._target.versions_of((kind, time_s, component, origin)):
                    where = {"time": iso(time_s)} | ({"component": component} if component else {})
                    events.append(to_json(envelope | where | as_fields(kind, samples.fields, values)))
        return events

    def _events(
        self, old_id: str, identity: Identity, held: EventVersions, statements: list[Statement]
    ) -> Iterator[bytes]:
        kind, time_s, component, source = identity
        in_target = self._target.versions_of(identity)
        kept = self._registered(time_s) if kind == "asset" else in_target.values if in_target else {}
        values = {
            name: (kept[name], value) for name, value in held.values.items() if kept.get(name, value) != value
        }
        if held.effective is not None and values:
            shown_time = iso(time_s) if time_s > seconds(UNDATED) or kind != "asset" else None
            self.differences.append(MergeDifference(kind, component or None, shown_time, values))
        if in_target and held.effective is None and in_target.effective is not None:
            self.differences.append(
                MergeDifference(kind, component or None, iso(time_s), {"withdrawn": (False, True)})
            )
            return
        if in_target:
            # Copy only the final values. A version that was corrected in the source must not win here.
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
            if kind == "asset" and "aliases" in each.fields and not in_target:
                fields["aliases"] = each.fields["aliases"]
            if fields or not each.fields:
                stated = {
                    "component": component,
                    "revision": each.revision,
                    "import_id": each.import_id,
                    "overwrite": each.overwrite,
                    # The audit trail has it already.
                    "copied_from": "by" in fields and old_id,
                }
                yield to_json(envelope | {name: value for name, value in stated.items() if value} | fields)

    def _registered(self, time_s: float) -> FieldValues:
        """The target's fields that a copied registration of this time must not change.

        A field that the target has only from a file of results may be changed by a register.
        """
        if not self._target.events:
            return {}
        # A duplicate may have been retired to hide it. Merging it must not retire the target.
        kept: FieldValues = {"retired": False}
        for record in self._target.records("asset"):
            if record.time_s >= min(time_s, seconds(UNDATED)):
                kept |= record.fields
        kept.pop("aliases", None)
        return kept
