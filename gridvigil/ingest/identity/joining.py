"""Joins the ids in files and messages to each other and to the register, before events are sent."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import msgspec

from gridvigil.ingest.files.rows import BESIDE_RESULTS
from gridvigil.ingest.identity.register import Known, Register, Twins, differ_in_make, id_key, serial_key
from gridvigil.streams.codec import to_json
from gridvigil.streams.events.event import Event
from gridvigil.streams.events.quantities import seconds

_BESIDE_RESULTS_S = seconds(BESIDE_RESULTS)
# A shorter id could equal some serial number by chance.
_SHORTEST_SERIAL_AS_ID = 4


class Joined(msgspec.Struct):
    alias: str
    asset: str
    why: str


@dataclass
class _Mention:
    """What the files say of one id."""

    known: Known
    serials: set[str] = field(default_factory=set)
    files: set[str | None] = field(default_factory=set)
    # Whether a register has it, and not only a table of results.
    registered: bool = False
    serial_of_results: str | None = None


@dataclass
class Joining:
    joined: list[Joined] = field(default_factory=list)
    twins: list[Twins] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    new_assets: list[str] = field(default_factory=list)
    # By asset that gains an alias: all of its aliases.
    aliases: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def to_check(self) -> list[str]:
        return [*self.warnings, *(twins.described() for twins in self.twins)]

    def registrations(self) -> Iterator[bytes]:
        """Events that keep the aliases, so that later files join even without a serial number."""
        for asset, aliases in self.aliases.items():
            yield to_json({"asset": asset, "kind": "asset", "time": BESIDE_RESULTS, "aliases": aliases})


class Mentions:
    def __init__(self) -> None:
        self._by_id: dict[str, _Mention] = {}

    def note(self, event: Event, file: str | None = None) -> None:
        if (mention := self._by_id.get(event.asset)) is None:
            mention = self._by_id[event.asset] = _Mention(Known(event.asset))
        mention.files.add(file)
        if event.kind != "asset" or event.fields.get("withdrawn"):
            return
        known, registers = mention.known, event.time_s != _BESIDE_RESULTS_S
        for name in ("serial", "manufacturer", "type"):
            if name in event.fields and (registers or not getattr(known, name)):
                setattr(known, name, event.fields[name])
        known.aliases += tuple(event.fields.get("aliases", ()))
        mention.serials.update(filter(None, [serial_key(event.fields.get("serial"))]))
        mention.registered |= registers
        if not registers:
            mention.serial_of_results = event.fields.get("serial", mention.serial_of_results)

    def ids(self) -> Iterable[str]:
        return self._by_id

    def join(self, register: Register) -> Joining:
        """Adds the new assets to `register`. An id there survives; failing that, one in a register file."""
        joining = Joining()
        survivors: dict[str, None] = {}
        stored = {name for name in self._by_id if name in register.assets}
        aliases = {
            alias
            for each in self._by_id.values()
            for alias in each.known.aliases
            if alias != each.known.asset
        }
        by_serial: dict[str, list[_Mention]] = {}
        for mention in self._by_id.values():
            for serial in mention.serials:
                by_serial.setdefault(serial, []).append(mention)

        def precedence(mention: _Mention) -> tuple[bool, ...]:
            known = mention.known
            is_serial = serial_key(known.asset) in by_serial
            return known.asset not in stored, known.asset in aliases, not mention.registered, is_serial

        for mention in sorted(self._by_id.values(), key=precedence):
            known = mention.known
            sharers = (other for serial in mention.serials for other in by_serial[serial])
            if found := _by_alias(mention, register) or (
                known.asset not in stored and self._by_serial(mention, register, sharers)
            ):
                survivor, why = found
                joining.joined.append(Joined(known.asset, survivor.asset, why))
                gains_alias = known.asset not in survivor.aliases
                aliases_now = (known.asset, *known.aliases)
                known = msgspec.structs.replace(known, asset=survivor.asset, aliases=aliases_now)
                register.add(known)
                if gains_alias:
                    joining.aliases[known.asset] = survivor.aliases
            else:
                register.add(known)
                if known.asset not in stored:
                    joining.new_assets.append(known.asset)
            survivors[known.asset] = None
            if warning := _other_serial(mention, register.assets[known.asset]):
                joining.warnings.append(warning)
        joining.twins = register.twins(survivors)
        return joining

    def _by_serial(
        self, mention: _Mention, register: Register, sharers: Iterable[_Mention]
    ) -> tuple[Known, str] | None:
        known = mention.known
        alike = register.with_id_like(known.asset)
        if agreeing := [each for each in alike if serial_key(each.serial) in mention.serials]:
            return (
                (agreeing[0], "the ids are alike and the serial numbers agree") if not agreeing[1:] else None
            )
        if alike or len(mention.serials) > 1:
            return None
        if mention.serials:
            serial, why = known.serial, "the serial numbers agree"
        elif not mention.registered and len(known.asset) >= _SHORTEST_SERIAL_AS_ID:
            serial, why = known.asset, "the id is its serial number"
        else:
            return None
        candidates = [each for each in register.with_serial(serial) if not differ_in_make(known, each)]
        if len(candidates) != 1:
            return None
        # A file that gives two ids says that they are two assets, such as the phases of a bank.
        rivals = [*sharers, *filter(None, [self._by_id.get(candidates[0].asset)])]
        if any(
            each.files & mention.files and id_key(each.known.asset) != id_key(known.asset) for each in rivals
        ):
            return None
        return candidates[0], why


def _by_alias(mention: _Mention, register: Register) -> tuple[Known, str] | None:
    known = mention.known
    owners = register.with_alias(known.asset)
    if held := register.assets.get(known.asset):
        # A feed may have made it again after a merge. Only a registered asset outranks an alias.
        owners = [] if held.type or held.serial else owners
    elif not owners:
        owners = [register.assets[alias] for alias in known.aliases if alias in register.assets]
    if len(owners) != 1:
        return None
    serial = serial_key(owners[0].serial)
    # An id that has passed to another unit is no longer the old one's alias.
    return (
        None
        if serial and mention.serials and serial not in mention.serials
        else (owners[0], "it is an alias")
    )


def _other_serial(mention: _Mention, asset: Known) -> str | None:
    stated = mention.serial_of_results
    if len({serial_key(stated), serial_key(asset.serial)} - {None}) < 2:
        return None
    return (
        f"the results for {asset.asset!r} have the serial number {stated!r}, but it is registered with "
        f"{asset.serial!r}. They are filed under it all the same."
    )


def renamed(raw: bytes, asset: str) -> bytes:
    return to_json(msgspec.json.decode(raw.removeprefix(b"\xef\xbb\xbf")) | {"asset": asset})
