"""A saved mapping: the user's own words for headings and cells that are not recognised."""

import difflib
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from gridvigil.ingest.files.cells.grid import Unreadable, shown
from gridvigil.ingest.files.cells.words import key
from gridvigil.ingest.files.meaning.bushing_headings import bushing_role, names_bushing_quantity
from gridvigil.ingest.files.meaning.fields import kinds_by_field
from gridvigil.ingest.files.meaning.headings import meanings_of, role_of
from gridvigil.ingest.files.meaning.iec61850 import plain_heading
from gridvigil.ingest.files.meaning.power import reactive_unit

IGNORE = "ignore"


@dataclass(frozen=True)
class Mapping:
    """From the user's headings and words, normalised by `words.key`, to ones that the reader knows."""

    columns: dict[str, str] = field(default_factory=dict)
    values: dict[str, str] = field(default_factory=dict)
    # Each entry as the user wrote it, by "column" or "value" and its key.
    written: dict[tuple[str, str], str] = field(default_factory=dict, compare=False, repr=False)

    def heading(self, written: str) -> str:
        plain = plain_heading(written)
        if not self.columns:
            return plain
        return self.columns.get(key(written)) or self.columns.get(key(plain), plain)

    def names(self, written: str) -> bool:
        return key(written) in self.columns or key(plain_heading(written)) in self.columns

    def value(self, written: str) -> str:
        return self.values.get(key(written), written) if self.values else written

    def unmatched(self, headings: Iterable[str], words: Iterable[str]) -> list[str]:
        """The entries, as options, that match none of a file's headings and words."""
        found = {("column", key(name)) for heading in headings for name in (heading, plain_heading(heading))}
        found |= {("value", key(word)) for word in words}
        return [f"--{entry[0]} '{text}'" for entry, text in self.written.items() if entry not in found]

    def recognises(self, written: str) -> bool:
        heading = self.heading(written)
        if role_of(heading) or meanings_of(heading) or reactive_unit(heading):
            return True
        is_role = bushing_role(heading) == "bushing" or heading in ("bushing side", "bushing test")
        return is_role or names_bushing_quantity(heading)


def load_mapping(path: Path | None, columns: Iterable[str] = (), values: Iterable[str] = ()) -> Mapping:
    """From a TOML file, and from pairs written HEADING=MEANING, which win."""
    tables: dict[str, dict[str, str]] = {"columns": {}, "values": {}}
    try:
        saved = tomllib.loads(path.read_text("utf-8-sig")) if path else {}
    except (OSError, ValueError) as error:
        raise Unreadable(f"{path}: {error.strerror if isinstance(error, OSError) else error}") from None
    for name, table in saved.items():
        if name not in tables or not isinstance(table, dict) or {*map(type, table.values())} - {str}:
            raise Unreadable(f'{path}: {shown(name)} must be [columns] or [values], with lines "a" = "b"')
        tables[name] = table
    for name, pairs in (("columns", columns), ("values", values)):
        for pair in pairs:
            written, equals, meaning = pair.rpartition("=")
            if not equals:
                raise Unreadable(f"{shown(pair)} must be written HEADING=MEANING")
            tables[name][written] = meaning.strip()
    return checked_mapping(tables["columns"], tables["values"])


def checked_mapping(columns: dict[str, str], values: dict[str, str]) -> Mapping:
    for heading, meaning in columns.items():
        if meaning != IGNORE and not Mapping().recognises(meaning):
            close = difflib.get_close_matches(meaning.lower()[:60], kinds_by_field(), n=1, cutoff=0.5)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise Unreadable(f"{shown(heading)} is mapped to {shown(meaning)}, which is not a field.{hint}")
    return Mapping(
        {key(written): meant for written, meant in columns.items()},
        {key(written): meant for written, meant in values.items()},
        {
            (option, key(written)): f"{written}={meant}"
            for option, table in (("column", columns), ("value", values))
            for written, meant in table.items()
        },
    )
