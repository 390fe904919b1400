"""Headings of load that no event field holds: reactive power, current and shares of the rating."""

import re

from gridvigil.ingest.files.cells.units import UnitConversion
from gridvigil.ingest.files.cells.words import words

_LOAD = "load|loading|demand|demanda|carga|charge|last|power|potencia|puissance"
_REACTIVE = re.compile(rf"(?:(?:{_LOAD}|rea[ck]?tiv[ea]|blindleistung|q|avg) )*(mvar|kvar)s?")
_UNITS = {"mvar": UnitConversion("Mvar"), "kvar": UnitConversion("kvar", 1e-3)}
_OTHER_UNIT = re.compile(
    rf"(?:pct )?(?:{_LOAD})(?: current| factor)?(?: (?:pct|p ?u|per unit|k?a|amps)\b.*)?"
)


def reactive_unit(heading: str) -> UnitConversion | None:
    found = _REACTIVE.fullmatch(" ".join(words(heading[:120])))
    return _UNITS[found[1]] if found else None


def is_load_in_another_unit(heading: str) -> bool:
    parts = words(heading[:120])
    return len(parts) > 1 and bool(_OTHER_UNIT.fullmatch(" ".join(parts))) and "factor" not in parts
