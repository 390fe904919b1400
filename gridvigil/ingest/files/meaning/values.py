"""What the words in a cell mean: kinds of apparatus, tanks, sources, fluids and grades."""

import json
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from gridvigil.ingest.files.cells.grid import BadCell, Cell, shown
from gridvigil.ingest.files.cells.words import is_absent, key, read_flag, read_text, words
from gridvigil.ingest.files.meaning.breakdown_methods import breakdown_method
from gridvigil.ingest.files.meaning.bushing_words import is_bushing_oil, speaks_of_bushing
from gridvigil.ingest.files.meaning.components import component_in
from gridvigil.ingest.files.meaning.vocabulary import listed
from gridvigil.streams.assets.registry import DESCRIPTORS
from gridvigil.streams.assets.types import transformer
from gridvigil.streams.events.components import BUSHING, TAP_CHANGER, is_tap_changer
from gridvigil.streams.events.event import MAIN_TANK

# Apparatus that no model scores, such as an instrument transformer.
UNSCORED = "unscored"


def _any_of(names: str) -> re.Pattern[str]:
    return re.compile(rf"\b({'|'.join(listed(names))})s?\b")


_TYPES = {name: _any_of(each.type_words) for name, each in DESCRIPTORS.items() if each.type_words}
_OTHER_APPARATUS = (
    "ct, vt, pt, cvt, ccvt, "
    "tc, tp, reg, vreg, svr, regulator, regulador, current transformer, voltage transformer, "
    "potential transformer, instrument transformer, de corriente, de corrente, de potencial, de tension, "
    "wandler, recloser, reconectador, religador, sectionali[sz]er, switchgear, disconnector, arrester, "
    "capacitor, rectifier, cable box, drum, barrel, tanker, storage, new oil"
)
_TYPE_WORDS = {word for each in DESCRIPTORS.values() for word in listed(each.type_words)}
_UNSCORED = _any_of(", ".join(word for word in listed(_OTHER_APPARATUS) if word not in _TYPE_WORDS))
SKIPS_OIL_ROWS = frozenset(name for name, each in DESCRIPTORS.items() if each.skips_oil_rows)
_SWITCH = _any_of("switch, sw, swi")
_WITH = re.compile(r"\b(with|without|w|non|con|sin|com|sem|avec|sans|mit|ohne)\b.*")
_SOURCES = dict.fromkeys(("manual", "lab", "laboratory", "offline"), "manual")
_SOURCES |= dict.fromkeys(("online", "monitor"), "online")
_MAIN_TANK_WORDS = frozenset(
    {"1", "top", "bottom", "middle", "tank", "drain", "valve", "oil", "body", "transformer"}
    | {"cuba", "tanque", "cuve", "kessel", "inferior", "superior", "fondo", "fundo"}
)
_PLACE_WORDS = (_MAIN_TANK_WORDS - {"transformer"}) | {"compartment", "switch", "phase", "ph", "fase"}
_PLACE_WORDS |= set("abcrstuvwl")
_PHASE = re.compile(r"(?:(?<![a-z])([abcrstuvw]|l[123])|(?<!\d)(\d))\b")

# The more particular first.
_FLUIDS = {
    "silicone": _any_of("silicone?, sil, silicona, silikon.*"),
    "natural_ester": _any_of("natural, nat, vegetable, vegetal, fr ?3, biotemp, midel ?en, ovi, soy"),
    "synthetic_ester": _any_of("(synthetic|synth?) ester, ester sint.*, ester synth.*, midel ?7131, midel"),
    "mineral": _any_of(
        "mineral[a-z]*, min, naphthenic, paraffinic, naftenico, parafinico, omi, nytro, diala"
    ),
}
_PLAIN_OIL = frozenset({"oil", "transformeroil", "insulatingoil", "aceite", "oleo", "huile", "ol", "mo"})
_ESTER = frozenset({"ester", "esteroil", "esterfluid"})
# Each stage by the letters of IEC 60076-2 and by the older American ones, the highest stage first.
_COOLING = {
    "OD": _any_of("[okl]d([aw][nf])?, dfo[aw]"),
    "OF": _any_of("[okl]f([aw][nf])?, fo[aw]"),
    "ONAF": _any_of("[okl]naf, fa"),
    "ONAN": _any_of("[okl]nan, oa, oisc"),
}
_PAPERS = {
    "normal": _any_of("(non|not?|nao|nicht) ?(thermally )?(upgraded|tuk|termo\\w+|thermo\\w+), n ?tuk"),
    "upgraded": _any_of(
        "upgraded, tu[kp]?, insuldur, thermo ?kraft, t(h)?ermo ?e?stabili\\w+, mejorado, ameliore"
    ),
}
_PLAIN_PAPER = _any_of("kraft, normal, plain, standard, ordinary, untreated, cellulose")
# The word, then the vacuum models of Reinhausen, ABB, Westinghouse and General Electric.
_VACUUM = _any_of(
    "vacuum, vacio, vacuo, vakuum, vacutap, ecotap, rmv(a|ii)?, "
    "vuc[gl]\\w*, vubb, vrltc, uv[tw], lrt ?[2-57]00a?"
)
_NOT_VACUUM = re.compile(r"\b(non|not?|without) vacuum")
_UNSTATED = frozenset({"other", "others", "otro", "otros", "outro", "outros", "autre", "unk", "tbd", "0"})
_IN_SERVICE = dict.fromkeys(
    map(key, listed("in service, energised, energized, en servicio, em servico, em operacao, en service")),
    True,
) | dict.fromkeys(
    map(
        key,
        listed(
            "out of service, not in service, de-energised, de-energized, spare, fuera de servicio, "
            "fora de servico, fora de operacao, reserva, hors service"
        ),
    ),
    False,
)


class UnknownWord(BadCell):
    """A word that a mapping could explain."""


@lru_cache(maxsize=1024)
def apparatus(text: str) -> str | None:
    """An asset type, a tap changer's component, BUSHING or UNSCORED."""
    own = {key(type): type for type in DESCRIPTORS} | {UNSCORED: UNSCORED}
    if found := own.get(key(text)):
        return found
    if is_tap_changer(part := tank(text)):
        return part
    plain = _WITH.sub("", " ".join(re.findall(r"[^\d ]+", " ".join(words(text)))))
    types = _types_named_in(plain)
    if is_tap_changer(part := component_in(plain) or ""):
        # "LTC transformer" may be either. A tap changer's reactor has a tank of its own, and no contacts.
        return None if transformer.DESCRIPTOR.name in types else UNSCORED if types else part
    if _UNSCORED.search(plain):
        return UNSCORED
    if speaks_of_bushing(plain):
        of_switchgear = SKIPS_OIL_ROWS.intersection(types) or _SWITCH.search(plain)
        return BUSHING if is_bushing_oil(plain) and not of_switchgear else UNSCORED
    if len(types) == 1:
        return UNSCORED if types[0] in SKIPS_OIL_ROWS and "tank" in plain.split() else types[0]
    return UNSCORED if _SWITCH.search(plain) else None


def _types_named_in(text: str) -> list[str]:
    """A word within another type's phrase does not count, as "transformer" would in "current transformer"."""
    found = {type: f" {match[1]} " for type, pattern in _TYPES.items() if (match := pattern.search(text))}
    return [
        type
        for type, own in found.items()
        if not any(own != other and own in other for other in found.values())
    ]


@lru_cache(maxsize=1024)
def tank(text: str) -> str:
    """A tank that is not known keeps its name, and so is never taken for the main one."""
    if text.startswith(f"{TAP_CHANGER}_"):
        return text
    return component_in(text, _PLACE_WORDS) or (
        MAIN_TANK if _MAIN_TANK_WORDS.issuperset(words(text)) else text
    )


def phase_in(text: str) -> str | None:
    """The letter or number that tells similar compartments apart, as in "OLTC phase B"."""
    found = _PHASE.search(" ".join(words(text)))
    return found[0].upper() if found else None


def source(text: str) -> str | None:
    return _SOURCES.get(key(text))


def is_plain_ester(text: str) -> bool:
    return key(text) in _ESTER


@lru_cache(maxsize=1024)
def is_vacuum_type(text: str) -> bool:
    plain = " ".join(words(text))
    return bool(_VACUUM.search(plain)) and not _NOT_VACUUM.search(plain)


def service_status(text: str) -> bool | None:
    return _IN_SERVICE.get(key(text))


def _fluid(text: str) -> str | None:
    if key(text) in _PLAIN_OIL:
        return "mineral"
    return "natural_ester" if is_plain_ester(text) else _first_match(_FLUIDS, " ".join(words(text)))


def _cooling(text: str) -> str | None:
    return _first_match(_COOLING, " ".join(re.findall(r"[^\d ]+", " ".join(words(text)))))


def _paper(text: str) -> str | None:
    plain = " ".join(words(text))
    return _first_match(_PAPERS, plain) or ("normal" if _PLAIN_PAPER.search(plain) else None)


def _method(text: str) -> str | None:
    found = breakdown_method(" ".join(words(text)))
    return found[0] if found else None


def _first_match(patterns: dict[str, re.Pattern[str]], text: str) -> str | None:
    return next((choice for choice, pattern in patterns.items() if pattern.search(text)), None)


_OTHER_WORDS: dict[str, Callable[[str], str | None]] = {
    "fluid": _fluid,
    "cooling": _cooling,
    "paper": _paper,
    "breakdown_method": _method,
    "tap_changer_type": lambda text: "vacuum" if is_vacuum_type(text) else None,
}


def read_choice(cell: Cell, choices: tuple[str, ...], field: str = "") -> str | None:
    text = read_text(cell)
    if text is None or text in choices:
        return text
    for choice in choices:
        if key(choice) == key(text):
            return choice
    if is_absent(cell) or (field in _OTHER_WORDS and key(text) in _UNSTATED):
        return None
    if field in _OTHER_WORDS and (found := _OTHER_WORDS[field](text)):
        return found
    raise UnknownWord(f"{shown(cell)} is not one of {', '.join(choices)}")


def read_upgraded(cell: Cell, choices: tuple[str, ...]) -> str | None:
    """Under a heading such as "Thermally upgraded", a yes or a no gives the paper."""
    try:
        flag = read_flag(cell)
    except BadCell:
        return read_choice(cell, choices, "paper")
    return None if flag is None else "upgraded" if flag else "normal"


def read_yes_or_no(cell: Cell, field: str) -> bool | None:
    if field == "in_service" and (status := service_status(str(cell))) is not None:
        return status
    try:
        return read_flag(cell)
    except BadCell as error:
        raise UnknownWord(error) from None


def read_nested(cell: Cell, *, is_list: bool) -> Any:
    """JSON in a cell or, for a list, words with semicolons between."""
    if isinstance(cell, list | dict):
        return cell
    if is_absent(cell):
        return None
    text = read_text(cell) or ""
    if is_list and not text.startswith(("[", "{")):
        return [part.strip() for part in re.split("[;|]", text) if part.strip()]
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise BadCell(f"{shown(cell)} is not JSON") from None
