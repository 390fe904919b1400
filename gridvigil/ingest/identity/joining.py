"""Joins the ids in files and messages to each other and to the register, before events are sent."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import msgspec

from gridvigil.ingest.identity.register import (
    LikelyTwins,
    Register,
    RegisterEntry,
    differ_in_make,
    id_key,
    serial_key,
)
from gridvigil.ingest.identity.registrations import BESIDE_RESULTS, alias_registration
from gridvigil.streams.codec import to_json
from gridvigil.streams.events.event import Event
from gridvigil.streams.events.fields.quantities import seconds

_BESIDE_RESULTS_S = seconds(BESIDE_RESULTS)
# A shorter id could equal some serial number by chance.
_SHORTEST_SERIAL_AS_ID = 4


class JoinedId(msgspec.Struct, frozen=True):
    """An id in the files that was taken for an alias of an asset, and the reason."""

    alias: str
    asset: str
    why: str


@dataclass
class _IncomingAsset:
    """What the files say of one id."""

    entry: RegisterEntry
    serials: set[str] = field(default_factory=set)
    files: set[str | None] = field(default_factory=set)
    # Whether a register has it, and not only a table of results.
    registered: bool = False
    serial_of_results: str | None = None


@dataclass
class JoinResult:
    joined: list[JoinedId] = field(default_factory=list)
    twins: list[LikelyTwins] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    new_assets: list[str] = field(default_factory=list)
    # By asset that gains an alias: all of its aliases.
    aliases: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def to_check(self) -> list[str]:
        return [*self.warnings, *(twins.described() for twins in self.twins)]

    def registrations(self) -> Iterator[bytes]:
        """Events that keep the aliases, so that later files join even without a serial number."""
        for asset, aliases in self.aliases.items():
            yield alias_registration(asset, aliases)


class IdJoiner:
    """Give it each event, then call `join`."""

    def __init__(self) -> None:
        self._by_id: dict[str, _IncomingAsset] = {}

    def add(self, event: Event, file: str | None = None) -> None:
        if (incoming := self._by_id.get(event.asset)) is None:
            incoming = self._by_id[event.asset] = _IncomingAsset(RegisterEntry(event.asset))
        incoming.files.add(file)
        # A test sheet's nameplates say nothing of who the asset is.
        if event.kind != "asset" or event.fields.get("withdrawn") or event.fields.keys() == {"bushings"}:
            return
        entry, from_register = incoming.entry, event.time_s != _BESIDE_RESULTS_S
        for name in ("serial", "manufacturer", "type"):
            if name in event.fields and (from_register or not getattr(entry, name)):
                setattr(entry, name, event.fields[name])
        entry.aliases += tuple(event.fields.get("aliases", ()))
        incoming.serials.update(filter(None, [serial_key(event.fields.get("serial"))]))
        incoming.registered |= from_register
        if not from_register:
            incoming.serial_of_results = event.fields.get("serial", incoming.serial_of_results)

    def ids(self) -> Iterable[str]:
        return self._by_id

    def join(self, register: Register) -> JoinResult:
        """Adds the new assets to `register`. A stored id is kept, or failing that a register file's."""
        joining = JoinResult()
        resulting_ids: dict[str, None] = {}
        stored = {name for name in self._by_id if name in register.assets}
        aliases = {
            alias
            for each in self._by_id.values()
            for alias in each.entry.aliases
            if alias != each.entry.asset
        }
        by_serial: dict[str, list[_IncomingAsset]] = {}
        for incoming in self._by_id.values():
            for serial in incoming.serials:
                by_serial.setdefault(serial, []).append(incoming)

        def precedence(incoming: _IncomingAsset) -> tuple[bool, ...]:
            entry = incoming.entry
            is_serial = serial_key(entry.asset) in by_serial
            return entry.asset not in stored, entry.asset in aliases, not incoming.registered, is_serial

        for incoming in sorted(self._by_id.values(), key=precedence):
            entry = incoming.entry
            same_serial = (other for serial in incoming.serials for other in by_serial[serial])
            if found := _by_alias(incoming, register) or (
                entry.asset not in stored and self._by_serial(incoming, register, same_serial)
            ):
                target, why = found
                joining.joined.append(JoinedId(entry.asset, target.asset, why))
                gains_alias = entry.asset not in target.aliases
                aliases_now = (entry.asset, *entry.aliases)
                entry = msgspec.structs.replace(entry, asset=target.asset, aliases=aliases_now)
                register.add(entry)
                if gains_alias:
                    joining.aliases[entry.asset] = target.aliases
            else:
                register.add(entry)
                if entry.asset not in stored:
                    joining.new_assets.append(entry.asset)
            resulting_ids[entry.asset] = None
            if warning := _serial_mismatch(incoming, register.assets[entry.asset]):
                joining.warnings.append(warning)
        joining.twins = register.twins(resulting_ids)
        return joining

    def _by_serial(
        self, incoming: _IncomingAsset, register: Register, same_serial: Iterable[_IncomingAsset]
    ) -> tuple[RegisterEntry, str] | None:
        entry = incoming.entry
        alike = register.with_id_like(entry.asset)
        if agreeing := [each for each in alike if serial_key(each.serial) in incoming.serials]:
            return (
                (agreeing[0], "the ids are alike and the serial numbers agree") if not agreeing[1:] else None
            )
        if alike or len(incoming.serials) > 1:
            return None
        if incoming.serials:
            serial, why = entry.serial, "the serial numbers agree"
        elif not incoming.registered and len(entry.asset) >= _SHORTEST_SERIAL_AS_ID:
            serial, why = entry.asset, "the id is its serial number"
        else:
            return None
        candidates = [each for each in register.with_serial(serial) if not differ_in_make(entry, each)]
        if len(candidates) != 1:
            return None
        # A file that gives two ids says that they are two assets, such as the phases of a bank.
        others = [*same_serial, *filter(None, [self._by_id.get(candidates[0].asset)])]
        if any(
            each.files & incoming.files and id_key(each.entry.asset) != id_key(entry.asset) for each in others
        ):
            return None
        return candidates[0], why


def _by_alias(incoming: _IncomingAsset, register: Register) -> tuple[RegisterEntry, str] | None:
    entry = incoming.entry
    owners = register.with_alias(entry.asset)
    if held := register.assets.get(entry.asset):
        # A feed may have recreated this id after a merge. It stays an alias unless it has been registered.
        owners = [] if held.type or held.serial else owners
    elif not owners:
        owners = [register.assets[alias] for alias in entry.aliases if alias in register.assets]
    if len(owners) != 1:
        return None
    serial = serial_key(owners[0].serial)
    # An id that has passed to another unit is no longer the old one's alias.
    return (
        None
        if serial and incoming.serials and serial not in incoming.serials
        else (owners[0], "it is an alias")
    )


def _serial_mismatch(incoming: _IncomingAsset, asset: RegisterEntry) -> str | None:
    stated = incoming.serial_of_results
    if len({serial_key(stated), serial_key(asset.serial)} - {None}) < 2:
        return None
    return (
        f"the results for {asset.asset!r} have the serial number {stated!r}, but it is registered with "
        f"{asset.serial!r}. They are filed under it all the same."
    )


def with_asset_id(raw: bytes, asset: str) -> bytes:
    return to_json(msgspec.json.decode(raw.removeprefix(b"\xef\xbb\xbf")) | {"asset": asset})
