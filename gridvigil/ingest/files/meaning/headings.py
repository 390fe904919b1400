"""From a heading such as "MAIN: Hydrogen (ppm)" to the fields it may mean.

Every word must be accounted for, so "H2 limit", "H2 (ppm/day)" and "CO2/CO" mean nothing.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from itertools import product
from typing import Generic, NamedTuple, TypeVar

from gridvigil.ingest.files.cells.numbers import AS_WRITTEN
from gridvigil.ingest.files.cells.units import SPELLINGS, UnitConversion, suffix_of, units_of
from gridvigil.ingest.files.cells.words import key, names_no_result, words
from gridvigil.ingest.files.meaning import breakdown_methods, vocabulary
from gridvigil.ingest.files.meaning.components import split_component
from gridvigil.ingest.files.meaning.fields import kinds_by_field
from gridvigil.ingest.files.meaning.vocabulary import FAULT_GASES, GASES, Synonyms, listed
from gridvigil.models.dga.gases import COMPOSITES

# A fault gas under a bare "%" may be by volume, or a share of the gases. Its values decide which.
BARE_PERCENT = UnitConversion("%, taken to be by volume", 1e4)
_LONGEST = 120
_TEST_TEMPERATURE = re.compile(r"(?:\b(?:at|a|bei) )?(?<!\d)(20|23|25|70|90|100)(?: ?(?:deg ?)?c| deg)?\b")
_RANK_BY_TEST_TEMPERATURE_C = {90: 0, 100: 1, 70: 2, 25: 3, 23: 4, 20: 5}
_DATE_FORMAT = re.compile(r"( (utc|gmt|local|[dj]{2}|tt|mm|[yaj]{4}|yy|hh|ss|[dmy]{6,8}))+$")
_GAS_BY_FORMULA = {field.removesuffix("_ppm"): field for field in GASES}
_FORMULA = "|".join(sorted(_GAS_BY_FORMULA, key=len, reverse=True))
_RATIO_AS_UNIT = re.compile(r"[(\[]\s*ratio", re.IGNORECASE)
_IN_BRACKETS = re.compile(rf"([^\d%/(\[]+)[(\[【] ?({_FORMULA})(?![a-z\d/])(.*)", re.IGNORECASE)
_OTHER_SCRIPT = r"[^\W\x00-\u024f]"
_AFTER_NAME = re.compile(rf"((?:{_OTHER_SCRIPT}| )+)[ ,_-]*({_FORMULA})(?![a-z\d])(.*)", re.IGNORECASE)
_BEFORE_NAME = re.compile(rf"({_FORMULA}) ?[(\[]?({_OTHER_SCRIPT}(?:{_OTHER_SCRIPT}| )*)(.*)", re.IGNORECASE)
# "Company (CO)" and "Bushing (H2)" are no gases, so these need another gas beside them.
_COMMON_FORMULAS = frozenset({"co", "h2", "n2", "o2"})
_OTHER_THINGS = frozenset({"total", "bushing", "terminal", "company"})
# A laboratory's own grade of a test is often headed so, as well as the test itself.
_VAGUE = frozenset({"result"})
# The lowest stage first.
_STAGES = {"onan": "ONAN", "knan": "ONAN", "oa": "ONAN", "onaf": "ONAF", "knaf": "ONAF", "fa": "ONAF"}
_STAGES |= {"ofaf": "OF", "ofwf": "OF", "kfaf": "OF", "foa": "OF", "odaf": "OD", "odwf": "OD", "kdaf": "OD"}
_NAMED_WHOLE = frozenset({"fluid", "top_oil_c", *COMPOSITES})
_SHORTEST_ABBREVIATION = 3
_MOST_WORDS_OF_A_NAME = 3

_Meant = TypeVar("_Meant")


class Meaning(NamedTuple):
    """A field that a heading may mean. `Synonyms` explains `rank`, `weak` and `between`."""

    field: str
    # None: the heading states no unit, and none is safe to assume.
    unit: UnitConversion | None
    assumed: bool = False
    component: str | None = None
    rank: int = 0
    weak: bool = False
    remark: str = ""
    # Another field, with the value that the heading gives it: a test's method or temperature.
    implies: tuple[str, str | float] | None = None
    between: tuple[float, float] | None = None
    # The heading might also stand over something else, so a plainer one for the same field outranks it.
    vague: bool = False
    # Another field, which the column's value is combined with to give this one.
    derived_with: str | None = None


class ColumnRole(NamedTuple):
    name: str
    rank: int


class _Abbreviations(Generic[_Meant]):
    """Names of several words, found by the first letters of each: "MONOX_CARBONO", "Temp. amostra"."""

    def __init__(self, names: Iterable[tuple[str, _Meant]]) -> None:
        self._by_starts: dict[tuple[str, ...], list[tuple[list[str], _Meant]]] = {}
        for name, meant in names:
            if len(parts := self._significant(words(name))) > 1:
                self._by_starts.setdefault(self._starts(parts), []).append((parts, meant))

    def find(self, parts: list[str]) -> list[_Meant]:
        parts = self._significant(parts)
        named = self._by_starts.get(self._starts(parts), ())
        return [meant for whole, meant in named if all(map(str.startswith, whole, parts))]

    @staticmethod
    def _significant(parts: list[str]) -> list[str]:
        return [word for word in parts if word not in vocabulary.CONNECTIVES]

    @staticmethod
    def _starts(parts: list[str]) -> tuple[str, ...]:
        return tuple(word[:_SHORTEST_ABBREVIATION] for word in parts)


def _without_fillers(parts: list[str]) -> str:
    return "".join(word for word in parts if word not in vocabulary.FILLERS)


@cache
def _names() -> dict[str, list[Synonyms]]:
    found: dict[str, list[Synonyms]] = {}
    stems = [
        Synonyms(field, field.removesuffix(f"_{suffix}"), weak=field.count("_") == 1)
        for field in kinds_by_field()
        if (suffix := suffix_of(field))
    ]
    for entry in (*vocabulary.FIELDS, *stems):
        for name in listed(entry.names) if entry.field in kinds_by_field() else ():
            # "Gas temp", "top oil" and "oil type" need words that are otherwise dropped as fillers.
            whole = entry.field in _NAMED_WHOLE or entry.field.endswith(("temp_c", "rise_k"))
            for spelling in {key(name), "" if whole else _without_fillers(words(name))} - {""}:
                entries = found.setdefault(spelling, [])
                if all(other.field != entry.field for other in entries):
                    entries.append(entry)
    return found


@cache
def _short_names() -> _Abbreviations[Synonyms]:
    return _Abbreviations((name, entry) for entry in vocabulary.FIELDS for name in listed(entry.names))


@cache
def _own_names() -> dict[str, str]:
    return {key(field): field for field in kinds_by_field()}


def _role_names() -> Iterator[tuple[str, ColumnRole]]:
    for role, names in vocabulary.ROLES.items():
        yield from ((name, ColumnRole(role, rank)) for rank, name in enumerate(listed(names)))


@cache
def _roles() -> dict[str, ColumnRole]:
    found: dict[str, ColumnRole] = {}
    for name, role in _role_names():
        for spelling in (key(name), _without_fillers(words(name))):
            found.setdefault(spelling, role)
    for thing, label in product(listed(vocabulary.THINGS), map(key, listed(vocabulary.LABELS))):
        for spelling in (thing + label, label + thing):
            found.setdefault(spelling, found["transformerid"])
    return found


@cache
def _short_roles() -> _Abbreviations[ColumnRole]:
    return _Abbreviations(_role_names())


@lru_cache(maxsize=4096)
def role_of(heading: str) -> ColumnRole | None:
    parts = _DATE_FORMAT.sub("", " ".join(words(heading[:_LONGEST]))).split()
    if role := _roles().get("".join(parts)):
        return role
    if any(entry.field == "fluid" for entry in _entries(parts)):  # "Oil type" is no type of asset.
        return None
    if parts[:1] == ["dt"]:
        parts[0] = "data"
    return _roles().get(_without_fillers(parts)) or next(iter(_short_roles().find(parts)), None)


@cache
def _serial_roles() -> frozenset[ColumnRole | None]:
    return frozenset(map(role_of, listed(vocabulary.SERIAL_NUMBERS)))


def is_serial_number(role: ColumnRole) -> bool:
    return role in _serial_roles()


@lru_cache(maxsize=4096)
def meanings_of(heading: str) -> tuple[Meaning, ...]:
    """The likeliest first. The table's other columns choose among them."""
    field = _own_names().get(key(heading))
    if len(heading) > _LONGEST or (role_of(heading) and field in (None, "type")):
        return ()
    text = " ".join(words(heading))
    # "PF ratio" compares power factors at two temperatures, unless brackets show that "ratio" is the unit.
    if re.fullmatch(r"(pf|fp|powerfactor)\d*ratio", key(heading)) and not _RATIO_AS_UNIT.search(heading):
        return ()
    found = list(_named(text))
    if field and all(meaning.field != field or meaning.unit is None for meaning in found):
        unit = units_of(field).get(key(suffix_of(field)), AS_WRITTEN)
        # A site's power factor has the name of an oil test, and a shelve's reason that of an outage's cause.
        others = [meaning for meaning in found if meaning.field != field]
        own = Meaning(field, unit, weak="_" not in field or bool(others))
        found = [own._replace(weak=False)] if field == "hot_spot" else [*others, own]
    elif field and (heading.strip().lower() == field or len(found) == 1):
        found = [m._replace(weak=False) for m in found if m.field == field][:1]
    component = None
    if not found:
        component, text = split_component(text)
        found = list(_named(text)) or list(_qualified(text)) or list(_by_formula(heading))
    if "oil" in text.split():  # "Oil" is otherwise a filler, but the oil's pressure is not the SF6's.
        found = [meaning for meaning in found if kinds_by_field()[meaning.field] != ("sf6",)]
    if "avg" in text.split():  # The oil's average rise is less than its top's.
        found = [meaning for meaning in found if not meaning.field.endswith("rise_k")]
    vague = not field and not _VAGUE.isdisjoint(text.split())
    return tuple(meaning._replace(component=component, vague=vague or meaning.vague) for meaning in found)


def _qualified(text: str) -> Iterator[Meaning]:
    """Headings that also name a test method, a test temperature, a cooling stage or gauge pressure."""
    if standard := breakdown_methods.STANDARD.search(text):
        rest = " ".join(
            re.sub(r"\b[12] ?mm( gap)?\b", " ", breakdown_methods.STANDARD.sub(" ", text)).split()
        )
        method = breakdown_methods.breakdown_method(text)
        if method and (not rest or rest in units_of("breakdown_kv")):
            rest = f"breakdown {rest}"
        elif not rest and "971" in standard[0]:
            rest = "ift"
        for meaning in list(_named(rest)) or _qualified(rest):
            yield _by_method(meaning, *method) if method and meaning.field == "breakdown_kv" else meaning
    elif len(stages := [word for word in text.split() if word in _STAGES]) == 1:
        yield from _of_stage(
            " ".join(word for word in text.split() if word not in stages), _STAGES[stages[0]]
        )
    elif temperature := _TEST_TEMPERATURE.search(text):
        rest = _TEST_TEMPERATURE.sub(" ", text)
        yield from (_tested_at(m, int(temperature[1])) for m in _named(rest) if m.field == "tan_delta")
    elif {*vocabulary.GAUGE, "absolute"} & set(parts := text.split()):
        rest = " ".join(word for word in parts if word not in vocabulary.GAUGE and word != "absolute")
        for meaning in _named(rest + (" abs" if "absolute" in parts else " g")):
            if suffix_of(meaning.field) == "bar":
                yield meaning


def _of_stage(text: str, cooling: str) -> Iterator[Meaning]:
    """The rating of one cooling stage, as in "ONAF MVA". The highest that a row fills is taken."""
    rank = -1 - list(dict.fromkeys(_STAGES.values())).index(cooling)
    for meaning in _named(text):
        if meaning.field == "rating_mva":
            yield meaning._replace(
                rank=rank, weak=False, remark=f"at {cooling}", implies=("cooling", cooling)
            )


def _by_method(meaning: Meaning, method: str, gap_assumed: bool) -> Meaning:
    return meaning._replace(
        rank=breakdown_methods.BEST_FIRST.index(method),
        weak=False,
        remark=f"by {method}" + (", its gap assumed" if gap_assumed else ""),
        implies=("breakdown_method", method),
    )


def _tested_at(meaning: Meaning, temp_c: int) -> Meaning:
    return meaning._replace(
        # ASTM D924, whose temperatures these headings name, reports power factor in percent.
        unit=meaning.unit or units_of("tan_delta")["pct"],
        rank=_RANK_BY_TEST_TEMPERATURE_C[temp_c],
        remark=f"at {temp_c} °C",
        implies=("tan_delta_temp_c", temp_c),
    )


def _by_formula(heading: str) -> Iterator[Meaning]:
    """A gas named in a language that is not known, beside its formula: "Wodór (H2)", "氢气H2"."""
    text = unicodedata.normalize("NFKC", heading).strip()
    if found := _IN_BRACKETS.fullmatch(text) or _AFTER_NAME.fullmatch(text):
        name, formula, unit = found.groups()
    elif found := _BEFORE_NAME.fullmatch(text):
        formula, name, unit = found.groups()
    else:
        return
    parts = words(name)
    if len(parts) > _MOST_WORDS_OF_A_NAME or names_no_result(name) or SPELLINGS & (set(parts) - {"e", "d"}):
        return
    # A known word beside the formula shows that the heading means something else: "Total gas (CO)".
    if any(_entries([word]) or split_component(word)[0] or word in _OTHER_THINGS for word in parts):
        return
    weak = formula.lower() in _COMMON_FORMULAS and not re.search(_OTHER_SCRIPT, name)
    for meaning in _named(" ".join([formula.lower(), *words(unit)])):
        yield meaning._replace(weak=weak, vague=True, remark="going by its formula")


def _named(text: str) -> Iterator[Meaning]:
    parts = text.split()
    whole = "".join(parts)
    # A unit follows the name as a rule, but "% saturation" and "ppm H2" have it first.
    splits = [(parts[:cut], "".join(parts[cut:])) for cut in (*range(len(parts) - 1, 0, -1), len(parts))]
    splits += [([whole[:cut]], whole[cut:]) for cut in range(len(whole) - 1, 0, -1) if len(parts) == 1]
    splits += [(parts[1:], parts[0])] if len(parts) > 1 and parts[0] in ("pct", "ppm") else []
    for name, spelling in splits:
        if spelling and spelling not in SPELLINGS:
            continue
        found = [m for entry in _entries(name) if (m := _in_unit(entry, spelling))]
        # Within one word, a last letter is a unit only after a temperature: "pc" is not a pressure in °C.
        if len(parts) == 1 and len(spelling) == 1:
            found = [m for m in found if suffix_of(m.field) == "c" and not m.between]
        if found:
            yield from found
            return


def _entries(parts: list[str]) -> list[Synonyms]:
    names = _names()
    if entries := names.get("".join(parts)):
        return entries
    # "Oil temp avg" is the oil's, though its bare name is any temperature.
    plain = [word for word in parts if word not in ("avg", "value", "reading")]
    entries = names.get("".join(plain)) or _short_names().find(plain) or names.get(_without_fillers(parts))
    if entries:
        return list({entry.field: entry for entry in reversed(entries)}.values())[::-1]
    for cut in range(1, len(parts)):  # Two names for one thing: "Hydrogen (H2)".
        others = {entry.field: entry for entry in _exact_entries(parts[cut:])}
        if both := [entry for entry in _exact_entries(parts[:cut]) if entry.field in others]:
            return [min(entry, others[entry.field], key=lambda e: (e.weak, e.rank)) for entry in both]
    return []


def _exact_entries(parts: list[str]) -> list[Synonyms]:
    return _names().get("".join(parts)) or _names().get(_without_fillers(parts), [])


def _in_unit(entry: Synonyms, spelling: str) -> Meaning | None:
    units = units_of(entry.field)
    if entry.field in FAULT_GASES:
        units = units | {"pct": BARE_PERCENT}
    if spelling and spelling not in units:
        return None
    stated = spelling or entry.assume
    unit = None if stated is None else units.get(stated, AS_WRITTEN)
    # A stated unit confirms an abbreviation, so its values need no check.
    weak, between = (False, None) if spelling and entry.between else (entry.weak, entry.between)
    return Meaning(entry.field, unit, not spelling, None, entry.rank, weak, entry.remark, None, between)
