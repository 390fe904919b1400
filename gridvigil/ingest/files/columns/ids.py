"""Finds the asset's id where no heading names it, or where one name is used at many sites.

Otherwise a whole fleet's rows would be filed under one asset.
"""

import re
from contextlib import suppress
from datetime import datetime
from itertools import accumulate, pairwise
from statistics import median
from typing import NamedTuple

from gridvigil.ingest.files.cells.dates import CLOCK, YEAR_LAST, read_moment
from gridvigil.ingest.files.cells.grid import BadCell, Cell, Unreadable, shown
from gridvigil.ingest.files.cells.units import SPELLINGS
from gridvigil.ingest.files.cells.words import as_text, is_absent, key, names_no_result, words
from gridvigil.ingest.files.columns.bushings.roles import NAME, SIDE, TEST
from gridvigil.ingest.files.columns.layout import Candidates, TableLayout
from gridvigil.ingest.files.meaning import values
from gridvigil.ingest.files.meaning.fields import kinds_by_field
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.models.ages import DAY_S

_NAMES_AN_ASSET = re.compile(
    r"\b(asset|equip\w*|transform\w*|tra[fn]os?|transf|xfmr|tx|units?|unidad\w*|plant|device|machine|maquina"
    r"|apparat\w*|serial\w*|serie\w*|tag|kks|placa|matricula|patrimonio|inventar\w*|anlage|objekt|object"
    r"|functional|floc|banco?|bank)\b|设备|主变|变压器|трансформатор|оборудован|заводск|объект"
)
_NAMES_SOMETHING_ELSE = re.compile(
    r"\b(sampl\w*|amostra\w*|muestr\w*|probe\w*|echantillon|report\w*|relatorio|informe|laudo|lab\w*|order|orden"
    r"|ordem|job|batch|lote|syringe|seringa|jeringa|bottle|frasco|container|certifica\w*|analy\w*|anali\w*"
    r"|tec[hn]\w*|operator|operador|user|by|respons\w*|comment\w*|remarks?|notes?|obs\w*|diagn\w*|faults?|falla"
    r"|falha|label|status|estado|state|quality|results?|resultado|weather|colou?r|cor|visual|appearance|aspecto"
    r"|reason|motivo|type|tipo|model\w*|count\w*|ops|operations|total\w*|tdcg|tcg|tap|position|row|record|seq\w*"
    r"|line|ano|mes|hour|period|season|unnamed|monitor|sensor|method|action|recommend\w*|temp\w*|volume|age"
    r"|load\w*|carga|output|current|voltage|level|phase|fase)\b"
)
# A number with a thousands separator, or with three decimals.
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")
_FAULT_CODES = frozenset({"pd", "d1", "d2", "t1", "t2", "t3", "dt"})
_FLAGS = frozenset({"0", "1", "yes", "no", "true", "false"})
_LONGEST_ID = 60
_SHORTEST_SERIAL = 4
_MOST_COLUMNS_JUDGED = 40
_SHARE_FILLED = 0.9
# A clock put back, or a sample entered twice, makes fewer rows than this share a time.
_SHARE_CLASHING = 0.1
_SHARE_TOLD_APART = 0.9
_SHARE_OF_A_FLEET = 0.3
_LOG_ROWS = 20
# Below this share, ids at two sites are spares that were moved, and rows at a second site are misspelt.
_SHARE_AT_TWO_SITES = 0.2


class _IdEvidence(NamedTuple):
    """Signs that a column holds ids, the strongest first, so that the best column compares greatest."""

    # It is filled in, and its heading does not speak against it.
    usable: bool
    # It separates rows that share a time, or the dates begin again wherever it changes.
    separates_rows: bool
    # Its heading has a word such as "transformer" or "serial".
    named: bool
    repeats: bool
    # Its values look like codes, such as T1 or 70011.
    coded: bool
    # Most of its values are not plain numbers.
    worded: bool
    # It stands before the measurements.
    leads: bool


def find(layout: TableLayout, candidates: Candidates, options: ReadOptions) -> None:
    if layout.survey.rows < 1 or not candidates or "kind" in layout.roles:
        return
    places = [i for i, found in candidates.items() if found[0].field in ("site", "circuit")]
    if "asset" in layout.roles:
        if layout.mapped.isdisjoint(layout.roles["asset"]) and not _replace_row_numbers(layout, candidates):
            _join_site(layout, [i for i in places if candidates[i][0].field == "site"], candidates)
        return
    layout.shares_times = _share_times(layout, candidates)
    signs = _id_evidence(layout, candidates, places)
    if not signs:
        return
    index = max(
        signs, key=lambda i: (_is_sure(signs[i]), _is_likely(signs[i]), i not in places, signs[i], -i)
    )
    if _is_sure(signs[index]) and not options.asset:
        layout.roles["asset"] = [index]
        layout.warnings.append(
            f"no heading names the asset, so {layout.shown(index)} is taken for the id, going by its values. "
            "If all the rows are one asset's, pass --asset."
        )
        _join_site(layout, [i for i in places if i != index and candidates[i][0].field == "site"], candidates)
    elif _is_likely(signs[index]) and not options.asset:
        layout.possible_id = index
    elif signs[index].separates_rows or (signs[index].worded and signs[index].repeats and not options.asset):
        layout.warnings.append(f"if {layout.shown(index)} holds ids, pass {layout.option(index, 'asset')}")


def _measured(candidates: Candidates) -> list[int]:
    return [index for index, found in candidates.items() if "asset" not in kinds_by_field()[found[0].field]]


def _share_times(layout: TableLayout, candidates: Candidates) -> bool:
    """Whether many rows give different results for one time, as a fleet's do."""
    measured = [index for index in _measured(candidates) if candidates[index][0].field.endswith("_ppm")]
    measured = measured or _measured(candidates)
    if "time" not in layout.roles or not measured:
        return False
    fullest = max(measured, key=lambda index: len(layout.survey.distinct(index)))
    _, samples, (results,) = _rows(layout, [fullest])
    different = {(sample, result) for sample, result in zip(samples, results, strict=True) if result}
    return len(different) - len({sample for sample, _ in different}) > max(
        1, _SHARE_OF_A_FLEET * len(different)
    )


def _is_sure(signs: _IdEvidence) -> bool:
    if not signs.usable:
        return False
    if signs.separates_rows:
        return signs.named or signs.repeats or (signs.leads and (signs.worded or signs.coded))
    if signs.named:
        return signs.worded or signs.coded
    return signs.leads and signs.coded and signs.worded and signs.repeats


def _is_likely(signs: _IdEvidence) -> bool:
    return signs.separates_rows or signs.coded or (signs.leads and (signs.worded or signs.named))


def _id_evidence(layout: TableLayout, candidates: Candidates, places: list[int]) -> dict[int, _IdEvidence]:
    known = {*candidates, *layout.mapped, *(index for indexes in layout.roles.values() for index in indexes)}
    unread = [i for i, report in enumerate(layout.reports) if i not in known and not report.note]
    measured = _measured(candidates)
    indexes = [i for i in (*(places if measured else ()), *unread) if _may_hold_ids(layout, i)][
        :_MOST_COLUMNS_JUDGED
    ]
    if not indexes:
        return {}
    times_s, samples, columns = _rows(layout, indexes)
    # Undated samples are each their own asset already, but a register's rows need an id.
    needs_id = "time" in layout.roles or not measured
    clashes = len(samples) - len(set(samples))
    clashing = needs_id and clashes > _SHARE_CLASHING * len(samples)
    if not clashing and _is_one_log(times_s):
        return {}
    signs = {}
    for index, written in zip(indexes, columns, strict=True):
        # Merged cells leave an id on only the first of its rows.
        names = list(accumulate(written, _or_above))
        different = set(names) - {""}
        if len(different) < 2 or names.count("") > (1 - _SHARE_FILLED) * len(names):
            continue
        left = len(samples) - len(set(zip(samples, names, strict=True)))
        parts = clashing and left <= (1 - _SHARE_TOLD_APART) * clashes
        worded = 2 * sum(not name.isdigit() for name in different) > len(different)
        coded = _are_codes(different, worded)
        # A measurement that is not recognised may repeat a few values by chance.
        repeats = len(different) <= (_SHARE_FILLED if worded or coded else 0.5) * len(names)
        heading = layout.headings[index]
        if _names_something_else(heading) or all(map(_GROUPED.fullmatch, different)):
            if parts and repeats:
                signs[index] = _IdEvidence(False, True, False, True, False, False, False)
            continue
        signs[index] = _IdEvidence(
            usable=written.count("") <= (1 - _SHARE_FILLED) * len(names),
            separates_rows=parts or _dates_begin_again(names, times_s),
            named=bool(_NAMES_AN_ASSET.search(" ".join(words(heading)))),
            repeats=repeats,
            coded=coded and (worded or repeats or min(map(len, different)) > _SHORTEST_SERIAL),
            worded=worded,
            leads=index < min(measured or candidates) and (repeats or needs_id),
        )
    return signs


def _names_something_else(heading: str) -> bool:
    parts = words(heading)
    ends_in_unit = len(parts) > 1 and len(parts[-1]) > 1 and parts[-1] in SPELLINGS
    if ends_in_unit or _NAMES_SOMETHING_ELSE.search(" ".join(parts)):
        return True
    return names_no_result(" ".join(part for part in parts if not part.startswith(("code", "ref"))))


def _may_hold_ids(layout: TableLayout, index: int) -> bool:
    texts = [_name(cell) for cell in layout.survey.distinct(index)]
    keys = set(map(key, texts))
    if len(texts) < 2 or (keys <= _FAULT_CODES and keys - {"t1", "t2", "t3"}) or keys <= _FLAGS:
        return False
    if all(len(name) > 1 and name in SPELLINGS for name in keys) or all(map(_names_a_tank, texts)):
        return False
    return sum(map(_is_id_like, texts)) >= _SHARE_FILLED * len(texts)


def _or_above(above: str, name: str) -> str:
    return name or above


def _name(cell: Cell) -> str:
    """Data frames write 70011 as 70011.0."""
    return "" if is_absent(cell) else as_text(cell).removesuffix(".0")


def _names_a_tank(text: str) -> bool:
    return not text.isdigit() and values.tank(text) != text


def _is_id_like(text: str) -> bool:
    if _GROUPED.fullmatch(text):
        return True
    measure = re.fullmatch(r"[<>]? ?[-+]?\d*[.,]\d+([eE][-+]?\d+)?|[-<>] ?\d+|\d{4}-\d\d-\d\d.*", text)
    return len(text) <= _LONGEST_ID and not (measure or YEAR_LAST.match(text) or CLOCK.fullmatch(text))


def _are_codes(names: set[str], worded: bool) -> bool:
    """Like T1 or 70011, and unlike words, sentences, years or small counts."""
    pattern = r"(?=.*\d)\S+( \S+){0,2}" if worded else rf"(?!(19|20)\d\d$)\d{{{_SHORTEST_SERIAL},}}"
    return sum(bool(re.fullmatch(pattern, name)) for name in names) > (
        0.5 if worded else _SHARE_FILLED
    ) * len(names)


def _rows(layout: TableLayout, indexes: list[int]) -> tuple[list[float | None], list[str], list[list[str]]]:
    """Each row's time, a key for its sample that leaves out the id, and the given columns as text."""
    roles = ("time", "clock", "apparatus", "component", "source", NAME, SIDE, TEST)
    envelope = [layout.roles[role][0] for role in roles if role in layout.roles]
    day_first: bool | None = True
    if "time" in layout.roles:
        with suppress(Unreadable):  # It is raised again when the dates are read.
            day_first = layout.survey.day_first(envelope[0])
    times_s, samples, columns = [], [], [list[str]() for _ in indexes]
    for cells in layout.first_rows([*envelope, *indexes]):
        times_s.append(_time_s(cells[0], day_first) if "time" in layout.roles else None)
        samples.append(str(cells[: len(envelope)]))
        for column, cell in zip(columns, cells[len(envelope) :], strict=True):
            column.append(_name(cell))
    return times_s, samples, columns


def _time_s(cell: Cell, day_first: bool | None) -> float | None:
    with suppress(BadCell):
        if moment := read_moment(cell, day_first):
            return (moment.replace(tzinfo=None) - datetime.fromisoformat("1970-01-01")).total_seconds()
    return None


def _is_one_log(times_s: list[float | None]) -> bool:
    """Readings that come daily or faster, and never together, are one monitor's."""
    gaps_s = [later - earlier for earlier, later in pairwise(t for t in times_s if t is not None)]
    if len(gaps_s) < _LOG_ROWS or min(gaps_s) < -DAY_S < DAY_S < max(gaps_s):
        return False
    return median(map(abs, gaps_s)) <= DAY_S


def _dates_begin_again(names: list[str], times_s: list[float | None]) -> bool:
    """Each name has a run of rows in order of time, and the runs overlap."""
    dated = [(name, time_s) for name, time_s in zip(names, times_s, strict=True) if time_s is not None]
    steps = [(above[0] == below[0], below[1] - above[1]) for above, below in pairwise(dated)]
    within = {gap_s > 0 for same, gap_s in steps if same and gap_s}
    between = [gap_s > 0 for same, gap_s in steps if not same]
    in_runs = len(between) == len({name for name, _ in dated}) - 1 and 2 * len(between) < len(steps)
    return in_runs and len(within) == 1 and bool(set(between) - within)


def _replace_row_numbers(layout: TableLayout, candidates: Candidates) -> bool:
    """Replaces a bare "ID" column that only numbers the rows, if another column clearly holds the id."""
    index = layout.roles["asset"][0]
    numbers = [as_text(cell) for cell in layout.survey.examples(index)]
    if (
        key(layout.headings[index]) != "id"
        or "time" not in layout.roles
        or len(set(numbers)) < max(2, len(numbers))
    ):
        return False
    signs = _id_evidence(layout, candidates, [])
    better = [other for other in signs if signs[other].named and signs[other].repeats]
    # A second column of the role is a serial number.
    better = better or [i for i in layout.roles["asset"][1:] if len(layout.survey.distinct(i)) < len(numbers)]
    if len(better) != 1:
        return False
    layout.roles["asset"] = better
    layout.ignore_column(
        index, f"it differs in every row, so {layout.shown(better[0])} is taken for the id", warn=True
    )
    return True


def _join_site(layout: TableLayout, sites: list[int], candidates: Candidates) -> None:
    """Where every site has a T1, the site is part of the id."""
    index = layout.roles["asset"][0]
    serials = [i for i, found in candidates.items() if found[0].field == "serial"]
    if (
        not sites
        or len(layout.survey.distinct(sites[0])) < 2
        or index in serials
        or sites[0] in layout.mapped
    ):
        return
    parts = [layout.roles[role][0] for role in ("apparatus", "component") if role in layout.roles]
    times_s, _, (names, places, *others) = _rows(layout, [index, sites[0], *parts, *serials])
    stays: dict[tuple[str, ...], dict[str, list[float]]] = {}
    numbers: dict[tuple[str, ...], set[str]] = {}
    for time_s, name, place, *rest in zip(times_s, names, places, *others, strict=True):
        if name and place:
            unit = (name, *rest[: len(parts)])
            stays.setdefault(unit, {}).setdefault(key(place), []).append(time_s or 0)
            numbers.setdefault(unit, set()).update(filter(None, rest[len(parts) :]))
    shared = sorted(
        {unit[0] for unit, at in stays.items() if len(numbers[unit]) != 1 and _is_at_two_sites_at_once(at)}
    )
    if shared and len(shared) >= _SHARE_AT_TWO_SITES * len({unit[0] for unit in stays}):
        layout.roles["asset"], layout.joined_id = [sites[0], index], True
        layout.warnings.append(
            f"{shown(shared[0])} is at several sites at once, so each id is {layout.shown(sites[0])} and "
            f"{layout.shown(index)} together. If not, pass {layout.option(index, 'asset')}."
        )


def _is_at_two_sites_at_once(times_s_by_site: dict[str, list[float]]) -> bool:
    rows = sum(map(len, times_s_by_site.values()))
    if rows - max(map(len, times_s_by_site.values())) < _SHARE_AT_TWO_SITES * rows:
        return False
    spans = sorted((min(times_s), max(times_s)) for times_s in times_s_by_site.values())
    return any(later[0] <= earlier[1] for earlier, later in pairwise(spans))
