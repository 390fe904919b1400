"""From a heading such as "C1 H1 pF" or "Tan delta B" to a bushing's quantity, in any order of words.

As with other headings, every word must be accounted for, so "Hot collar pF" and "CHL PF %" mean nothing.
"""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from gridvigil.ingest.files.cells.words import words
from gridvigil.ingest.files.meaning.bushing_words import (
    BUSHING,
    NEUTRAL,
    PHASE,
    PHASE_LETTER,
    SIDE,
    TERMINAL,
)

Quantity = Literal["capacitance_pf", "tan_delta", "type", "detail"]
_LONGEST = 120


class BushingHeading(NamedTuple):
    # None where only the values can tell: "PF" is picofarads or power factor. "detail" is a serial or maker.
    quantity: Quantity | None
    # The bushing's name as written, if the heading has it.
    name: str | None
    # The unit's spelling. Empty if none is stated.
    unit: str
    is_c2: bool
    is_nameplate: bool
    # Of several columns for one field, the lowest is preferred.
    rank: int
    # It says C1, C2 or "bushing".
    is_marked: bool
    # It names its quantity, and not only a unit.
    is_worded: bool
    # It says "power factor", which beside a phase's load is cos φ.
    is_power_factor: bool


def _whole_words(**patterns: str) -> dict[str, re.Pattern[str]]:
    return {name: re.compile(rf"\b(?:{pattern})\b") for name, pattern in patterns.items()}


# Taken out of a heading in this order.
_PARTS = _whole_words(
    corrected_to=r"(?:(?:at|a|bei|to|auf) )?20(?: ?(?:deg ?)?c| deg)?",
    usual_voltage=r"(?:(?:at|a|bei) )?10 ?kv",
    other_voltage=r"(?:(?:at|a|bei) )?\d\d?(?: \d)? ?kv|(?:(?:at|a|bei) )?[56]0 ?hz",
    unit=r"nf|pct|percent|permille|ratio|pu|abs|(?:x ?)?(?:10 |1?e )[34]",
    corrected=r"(?:temp\w* )?(?:corr?|corrected|corregid[oa]|corrigid[oa]|corrigee?|korr|korrigiert)",
    measured="meas|measured|uncorrected|raw|medid[oa]|mesuree?|gemessen",
    nameplate="name ?plate|np|n p|plate|rated|factory|nominal|placa|plaque|typenschild|铭牌",
    tan_delta=(
        r"(?:tan|tg|tang|tangente?) ?(?:delta|d)|tan|td|d?df|(?:dielectric )?(?:dissipation|loss) factor"
        r"|fa[ct]+(?:or|eur) (?:de )?(?:dis+ipa\w+|perdidas|perdas|pertes)|verlustfaktor|介损"
    ),
    power_factor=r"power factor|fp|fa[ct]+(?:or|eur) (?:de )?(?:potencia|puissance)|leistungsfaktor",
    capacitance="cap|capac|capacitance|capacitancia|capacidade?|capacite|kapazitae?t|cx|电容量?",
    pf="p ?f",
    type="type|tipo|typ|construction|technology|insulation type",
    detail=(
        r"serial(?: (?:no|number|num|nr))?|s ?n|manufacturer|mfr|make|maker|model|year|voltage|kv|amps"
        r"|cat(?:alog)?(?: no)?|fabricante|hersteller"
    ),
    c1="c ?1",
    c2="c ?2",
    bushing=BUSHING,
    filler="value|result|reading|avg|test|ust|main|insulation|terminal|in|of|the|de|del|da|do|du|en|em",
)
_PHASE = re.compile(rf"\b(?:{PHASE})\b")
_NAME = re.compile(rf"{TERMINAL}|{PHASE_LETTER}|{NEUTRAL}")
_NAME_OF_A_MARKED = re.compile(rf"{SIDE}|[abntuvwz]?\d")
# "C1H1", "H1C1", "PF20" and "PhaseA" are two words each.
_JOINED = re.compile(r"\b(?:(c[12])([hxy]\d)|([hxy]\d)(c[12])|(pf)(20c?)|(phase)([abc]))\b")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[HXYC]\d)(?=[A-Za-z]{2})")


@lru_cache(maxsize=4096)
def bushing_heading(heading: str) -> BushingHeading | None:
    if len(heading) > _LONGEST:
        return None
    text = " ".join(words(_CAMEL_CASE.sub(" ", heading).replace("‰", " permille ")))
    text = _JOINED.sub(lambda match: " ".join(filter(None, match.groups())), text)
    found: dict[str, list[str]] = {}
    for part, pattern in _PARTS.items():
        if matches := pattern.findall(text):
            found[part], text = matches, " ".join(pattern.sub(" ", text).split())
    text, phases = _PHASE.subn(" ", text)
    rest = text.split()
    if "c" in rest and "pct" not in found.get("unit", ()) and _is_symbol_for_capacitance(rest, found, phases):
        rest.remove("c")
        found["capacitance"] = ["c"]
    name = " ".join(rest)
    is_marked = bool(found.keys() & {"c1", "c2", "bushing"})
    if name and not (
        _NAME.fullmatch(name)
        or ((is_marked or (phases and name.isdigit())) and _NAME_OF_A_MARKED.fullmatch(name))
    ):
        return None
    if len(units := found.get("unit", [""])) > 1 or {"c1", "c2"} <= found.keys():
        return None
    unit = re.sub(r"^x? ?(10 |1?e )", "e", units[0])
    quantities = _quantities(found, unit)
    if len(quantities) > 1 or not (quantities or found.keys() & {"pf", "c1", "c2"}):
        return None
    quantity = next(iter(quantities), None)
    if quantity in ("type", "detail") and not (name or "bushing" in found):
        return None
    is_corrected = bool(found.keys() & {"corrected", "corrected_to"})
    return BushingHeading(
        quantity,
        _as_written(rest, heading) if name else None,
        "pf" if quantity == "capacitance_pf" and not unit and "pf" in found else unit,
        is_c2="c2" in found,
        is_nameplate="nameplate" in found or quantity == "type",
        rank=(0 if is_corrected else 4 if "measured" in found else 2) + ("other_voltage" in found),
        is_marked=is_marked,
        is_worded=bool(found.keys() & {"capacitance", "tan_delta", "power_factor", "pf"}) or unit == "nf",
        is_power_factor=quantity != "capacitance_pf" and bool(found.keys() & {"power_factor", "pf"}),
    )


def _is_symbol_for_capacitance(rest: list[str], found: dict[str, list[str]], phases: int) -> bool:
    """C is that in "C H1 (pF)", but a phase in "Tan delta C" and "HV C (pF)"."""
    if found.keys() & {"capacitance", "tan_delta", "power_factor"}:
        return False
    return not _NAME.fullmatch(" ".join(rest)) or (len(rest) > 1 and bool(phases) and rest[0] == "c")


def _quantities(found: dict[str, list[str]], unit: str) -> set[Quantity]:
    quantities: set[Quantity] = set()
    if "capacitance" in found or unit == "nf":
        quantities.add("capacitance_pf")
    if found.keys() & {"tan_delta", "power_factor"} or unit not in ("", "nf"):
        quantities.add("tan_delta")
    if "type" in found:
        quantities.add("type")
    if "detail" in found:
        quantities.add("detail")
    return quantities


def _as_written(parts: list[str], heading: str) -> str:
    """A heading that is all in small letters, as a database's is, says nothing of the name's case."""
    pattern = r"[\W_]*".join(map(re.escape, parts))
    found = re.search(rf"(?<![^\W_]){pattern}(?![^\W_])", heading, re.IGNORECASE)
    written = re.sub(r"[ (_]*[(_][ (]*", "-", found[0]) if found else "-".join(parts).upper()
    return written.upper() if heading.islower() else written


def _heading_of(*patterns: str) -> re.Pattern[str]:
    label = "id|no|name|number|designation|position|terminal|location|posicion|posicao"
    return re.compile(rf"(?:(?:{label}) (?:de |da |la )*)?(?:{'|'.join(patterns)})(?: (?:{label}|{PHASE}))?")


# The columns of a sheet that has a row to each bushing. A mapping may name each by its key.
_ROLES = {
    "bushing": _heading_of(BUSHING),
    "bushing position": _heading_of(
        "terminal|terminale|klemme|anschluss|position|pos|posicion|posicao|designation|designacion|designacao"
        "|bezeichnung|location|component|name|id|tag|tank|compartment|sample point|specimen|相别",
        PHASE,
        f"(?:{BUSHING}) position",
    ),
    "bushing side": _heading_of(
        f"(?:(?:{BUSHING}) )?(?:side|winding|lado|devanado|enrolamento|enroulement|cote|seite|wicklung)"
    ),
    "bushing test": _heading_of(
        f"(?:(?:{BUSHING}) )?(?:test|insulation|measurement|ensayo|prueba|ensaio|teste|essai|messung|prufung"
        "|aislamiento|isolacao|isolation)(?: (?:type|mode|tested))?|mode|modo|type|tipo|typ|c1 c2"
    ),
}


@lru_cache(maxsize=4096)
def bushing_role(heading: str) -> str | None:
    """Only "bushing" is plain from its heading. The others need cells that fit."""
    text = " ".join(words(heading[:_LONGEST]))
    return next((role for role, pattern in _ROLES.items() if pattern.fullmatch(text)), None)


def names_bushing_quantity(heading: str) -> bool:
    found = bushing_heading(heading)
    return bool(found and (found.is_worded or found.name or (found.quantity and found.is_marked)))
