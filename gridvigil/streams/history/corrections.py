"""Several events with one identity: repeats change nothing, and corrections win field by field."""

import hashlib
from typing import Self

import msgspec

from gridvigil.streams.events.event import FieldValues, Refused
from gridvigil.streams.events.limits import MAX_CORRECTIONS_OF_ONE_EVENT


class EventVersions(msgspec.Struct, array_like=True, frozen=True):
    """An event's versions, merged. Stored only if it was corrected, withdrawn or given a revision."""

    fields: FieldValues
    revisions: dict[str, int]
    # A digest of every version accepted. Without them, a repeat of the original would undo its correction.
    taken: list[bytes]

    @property
    def values(self) -> FieldValues:
        """The fields, without those that describe a withdrawal."""
        return {name: value for name, value in self.fields.items() if not name.startswith("withdrawn")}

    @property
    def effective(self) -> FieldValues | None:
        """The fields that count: None if the event is withdrawn."""
        return None if self.fields.get("withdrawn") else self.values

    @classmethod
    def starting_from(cls, fields: FieldValues | None) -> Self:
        return cls({}, {}, []) if fields is None else cls(fields, {}, [_digest(fields, 0)])

    def corrected(
        self, fields: FieldValues, revision: int, overwrite: bool = False
    ) -> "EventVersions | None":
        """Merges in a version. None if it is a repeat, or if overwriting would change nothing."""
        digest = _digest(fields, revision)
        if (with_later(self.values, fields) == self.fields) if overwrite else (digest in self.taken):
            return None
        if len(self.taken) >= MAX_CORRECTIONS_OF_ONE_EVENT:
            raise Refused(f"this event has already been corrected {MAX_CORRECTIONS_OF_ONE_EVENT} times")
        if overwrite:
            return EventVersions(with_later(self.values, fields), self.revisions, [*self.taken, digest])
        winners = {name: value for name, value in fields.items() if revision >= self.revisions.get(name, 0)}
        revisions = self.revisions | dict.fromkeys(winners, revision) if revision else self.revisions
        # A version that loses still adds the bushings that only it names.
        held = self.fields | with_later(fields, self.fields) if "bushings" in fields else self.fields
        return EventVersions(with_later(held, winners), revisions, [*self.taken, digest])


def with_later(fields: FieldValues, later: FieldValues) -> FieldValues:
    """A later field replaces an earlier one, but nameplates add up bushing by bushing."""
    merged = fields | later
    if "bushings" in fields and "bushings" in later:
        plates = fields["bushings"]
        merged["bushings"] = plates | {
            name: plates.get(name, {}) | {key: value for key, value in plate.items() if value is not None}
            for name, plate in later["bushings"].items()
        }
    return merged


def _digest(fields: FieldValues, revision: int) -> bytes:
    if "withdrawn_by" in fields:  # The same withdrawal from someone else is a repeat.
        fields = {name: value for name, value in fields.items() if name != "withdrawn_by"}
    return hashlib.blake2b(msgspec.json.encode((fields, revision), order="sorted"), digest_size=8).digest()
