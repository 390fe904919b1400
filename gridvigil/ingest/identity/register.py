"""The assets that are known, and the ways to find one by another id or by its serial number."""

import re
from collections.abc import Iterable, Iterator

from msgspec import Struct

from gridvigil.streams.processing.state import Summary

# What people type where they do not know the serial number, as `serial_key` leaves it.
_NO_SERIAL = re.compile(
    r".?|(.)\1*|1234\d?\d?|n[aod]|sn|ns|nil|null|none|unk|unkn|unknown|tb[acd]|missing|illegible|"
    r"no(serial|plate|nameplate)|not(available|known)|desconocido|desconhecido|sinserie|semserie"
)
# A "serial number" that more assets than this share is a model number or a placeholder.
_MOST_SHARING_A_SERIAL = 12


class RegisterEntry(Struct):
    """An asset's id, with the details by which other ids are joined to it."""

    asset: str
    serial: str | None = None
    manufacturer: str | None = None
    type: str | None = None
    aliases: tuple[str, ...] = ()

    @classmethod
    def of(cls, summary: Summary) -> "RegisterEntry":
        return cls(summary.asset, summary.serial, summary.manufacturer, summary.type, summary.aliases)


class LikelyTwins(Struct):
    """Two assets that are likely one."""

    asset: str
    other: str
    why: str

    def described(self) -> str:
        return f"{self.asset!r} and {self.other!r} are likely twins: {self.why}"


def id_key(asset: str) -> str:
    """The same for ids that differ only in leading zeros, case or spaces."""
    return "".join(re.sub(r"(?<!\d)0+(?=\d)", "", _as_whole(asset)).split()).casefold()


def _as_whole(text: str) -> str:
    """Data frames write 4711 as 4711.0."""
    return text.removesuffix(".0") if text.removesuffix(".0").isdigit() else text


def serial_key(serial: str | None) -> str | None:
    """The same for all spellings of one serial number. None for a placeholder such as "n/a"."""
    key = re.sub(r"[\W_]", "", _as_whole(serial or "")).casefold().lstrip("0")
    return None if _NO_SERIAL.fullmatch(key) and not _is_repeated_digit(key) else key


def _is_repeated_digit(key: str) -> bool:
    """Whether the key is like 777, which may be a real serial number. A row of nines is a placeholder."""
    return len(key) > 1 and key[0] in "12345678" and key == key[0] * len(key)


def differ_in_make(one: RegisterEntry, other: RegisterEntry) -> bool:
    """Serial numbers are unique only for one maker. Makers are compared by initial, as spellings vary."""
    makers = {each.manufacturer.casefold()[:1] for each in (one, other) if each.manufacturer}
    return len(makers) > 1 or len({each.type for each in (one, other) if each.type}) > 1


class Register:
    def __init__(self, assets: Iterable[RegisterEntry] = ()) -> None:
        self.assets: dict[str, RegisterEntry] = {}
        self._order: dict[str, int] = {}
        self._by_alias: dict[str, dict[str, None]] = {}
        self._by_id_key: dict[str, dict[str, None]] = {}
        self._by_serial: dict[str, dict[str, None]] = {}
        for entry in assets:
            self.add(entry)

    def add(self, entry: RegisterEntry) -> None:
        """Adds an asset, or fills in what was not known of it."""
        held = self.assets.setdefault(entry.asset, RegisterEntry(entry.asset))
        self._order.setdefault(entry.asset, len(self._order))
        held.serial, held.type = held.serial or entry.serial, held.type or entry.type
        held.manufacturer = held.manufacturer or entry.manufacturer
        held.aliases = tuple(sorted({*held.aliases, *entry.aliases} - {held.asset}))
        for name in (held.asset, *held.aliases):
            self._by_id_key.setdefault(id_key(name), {})[held.asset] = None
        for alias in held.aliases:
            self._by_alias.setdefault(alias, {})[held.asset] = None
        if key := serial_key(held.serial):
            self._by_serial.setdefault(key, {})[held.asset] = None

    def with_alias(self, alias: str) -> list[RegisterEntry]:
        return [self.assets[name] for name in self._by_alias.get(alias, ())]

    def with_id_like(self, asset: str) -> list[RegisterEntry]:
        return [self.assets[name] for name in self._by_id_key.get(id_key(asset), ())]

    def with_serial(self, serial: str | None) -> list[RegisterEntry]:
        names = self._by_serial.get(serial_key(serial) or "", {})
        return [self.assets[name] for name in names] if len(names) <= _MOST_SHARING_A_SERIAL else []

    def twins(self, among: Iterable[str]) -> list[LikelyTwins]:
        """The likely twins of some assets, each pair once. `other` is the one that was known first."""
        found: dict[tuple[str, str], LikelyTwins] = {}
        for name in among:
            for other, why in self._twins_of(self.assets[name]):
                first, second = sorted((name, other), key=self._order.__getitem__)
                if first != second:
                    found.setdefault((second, first), LikelyTwins(second, first, why))
        return list(found.values())

    def _twins_of(self, entry: RegisterEntry) -> Iterator[tuple[str, str]]:
        """Gives only a few for each reason, which is enough to show a mistake that many assets share."""
        for name in [*(each.asset for each in self.with_alias(entry.asset)), *entry.aliases]:
            if name in self.assets:
                yield name, "one is an alias of the other"
        for other in self.with_id_like(entry.asset)[:3]:
            serials = {serial_key(entry.serial), serial_key(other.serial)}
            but = ", but their serial numbers differ" if len(serials - {None}) > 1 else ""
            yield other.asset, f"their ids differ only in leading zeros, case or spaces{but}"
        for other in self.with_serial(entry.serial)[:3]:
            if not differ_in_make(entry, other):
                yield other.asset, "they have the same serial number"
