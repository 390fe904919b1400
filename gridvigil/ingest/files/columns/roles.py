"""Finds the columns that give a row's envelope: its asset, time, component, source and so on."""

import re
from contextlib import suppress
from datetime import datetime

from gridvigil.ingest.files.cells.dates import read_moment
from gridvigil.ingest.files.cells.grid import BadCell, Cell
from gridvigil.ingest.files.cells.numbers import AS_WRITTEN
from gridvigil.ingest.files.cells.units import SPELLINGS
from gridvigil.ingest.files.cells.words import as_text, key, words
from gridvigil.ingest.files.columns.layout import OIL_KINDS, Candidates, TableLayout
from gridvigil.ingest.files.meaning import values, vocabulary
from gridvigil.ingest.files.meaning.bushing_headings import bushing_heading
from gridvigil.ingest.files.meaning.fields import kinds_by_field
from gridvigil.ingest.files.meaning.headings import Meaning, is_serial_number, meanings_of, role_of
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.streams.events.kinds import KINDS

CELLS_DO_NOT_FIT = "its cells do not fit the field of this name"
# These headings mean a role only if their cells agree: a "type" may be "routine", a "source" a lab,
# a "unit" ppm and "Sn" tin.
_AMBIGUOUS_HEADINGS = frozenset({"type", "tipo", "typ", "source", "kind", "unit", "sn", "serie"})
_SHORTEST_SERIAL = 4
_OTHER_DATE = re.compile(
    r"\b(next|due|retest|prox\w*|naechst\w*|nachst\w*|prochain\w*|last|prev\w*|expir\w*|venc\w*|print\w*|export\w*"
    r"|updat\w*|modif\w*|calibr\w*|inst\w*|manuf\w*|fab\w*)\b|retest|下次|出厂|投运|生产"
)
# In a register with no other date, these headings mean the year of manufacture.
_YEAR = frozenset({"year", "ano", "annee", "jahr"})
_STATUS = frozenset({"status", "servicestatus", "estado", "situacao", "situacion", "etat"})


def named_by_values(layout: TableLayout, options: ReadOptions) -> dict[int, str]:
    """New headings for the columns whose cells show that they mean something other than their heading."""
    renamed: dict[int, str] = {}
    statuses = []
    fields = {i: found[0].field for i, h in enumerate(layout.headings) if (found := meanings_of(h))}
    for index, heading in enumerate(layout.headings):
        cells = layout.survey.examples(index)
        if index in layout.mapped or not cells:
            continue
        field = fields.get(index)
        if field == "in_service" and 2 * sum(_is_date(cell, years=True) for cell in cells) > len(cells):
            renamed[index] = "installed"
        elif field == "hot_spot" and sum(number > 1 for number in layout.survey.numbers(index)):
            renamed[index] = "hot spot temperature"
        elif key(heading) in _STATUS and _says_in_service(cells):
            statuses.append(index)
    stated = any(field == "in_service" and index not in renamed for index, field in fields.items())
    dated = any(role.name == "time" for heading in layout.headings if (role := role_of(heading)))
    if statuses and not stated and not dated:
        renamed[statuses[0]] = "in_service"
    measured = any("asset" not in kinds_by_field()[field] for field in fields.values())
    measured |= any(
        not each.is_nameplate and each.is_worded
        for each in filter(None, map(bushing_heading, layout.headings))
    )
    if not dated and _is_nameplate_without_age({*fields.values(), *renamed.values()}):
        years = (i for i, heading in enumerate(layout.headings) if key(heading) in _YEAR)
        renamed |= {index: "year of manufacture" for index in years if index not in layout.mapped}
    if measured and not dated and not options.date and (dates := _only_dates(layout)) is not None:
        renamed[dates] = "time"
        layout.warnings.append(f"{layout.shown(dates)} is taken for the date, as the only column of dates")
    return renamed


def _is_nameplate_without_age(fields: set[str]) -> bool:
    tested = any(kinds_by_field()[field][0] in OIL_KINDS for field in fields & kinds_by_field().keys())
    return (
        bool(fields & {"manufacturer", "voltage_kv", "cooling"}) and not tested and "installed" not in fields
    )


def _says_in_service(cells: list[Cell]) -> bool:
    return all(values.service_status(as_text(cell)) is not None for cell in cells)


def _only_dates(layout: TableLayout) -> int | None:
    found = [
        index
        for index, heading in enumerate(layout.headings)
        if heading
        and index not in layout.mapped
        and not (role_of(heading) or meanings_of(heading) or _OTHER_DATE.search(" ".join(words(heading))))
        and 2 * sum(map(_is_date, cells := layout.survey.examples(index))) > len(cells)
    ]
    return found[0] if len(found) == 1 else None


def _is_date(cell: Cell, *, years: bool = False) -> bool:
    text = as_text(cell)
    if re.fullmatch(r"[\d.,]*", text) and text.count(".") < 2:  # A number is a date only by its heading.
        return years and bool(re.fullmatch(r"(19|20)\d\d", text))
    for day_first in (True, False):
        with suppress(BadCell):
            return isinstance(read_moment(cell, day_first), datetime)
    return False


def assign(layout: TableLayout, candidates: Candidates, options: ReadOptions, *, message: bool) -> None:
    survey, mapped = layout.survey, layout.mapped
    roles = {i: known for i, heading in enumerate(layout.headings) if (known := role_of(heading))}
    for index in roles.keys() & candidates.keys():  # "Equipment" is an id, or a site's list of it.
        nested = any(str(cell).lstrip()[:1] in "{[" for cell in survey.examples(index))
        del (roles if nested else candidates)[index]
    for index in sorted(roles, key=lambda i: (i not in mapped, not survey.examples(i), roles[i].rank)):
        role = roles[index].name
        if role in ("time", "end") and survey.holds_clocks(index):
            role = "clock" if role == "time" else "end_clock"
        if index in mapped or _cells_fit_role(role, index, layout, options):
            layout.roles.setdefault(role, []).append(index)
        else:
            layout.reports[index].note = CELLS_DO_NOT_FIT
    if "clock" in layout.roles and not any(map(survey.examples, layout.roles.get("time", ()))):
        layout.roles.pop("time", None)
    serials = [index for index in layout.roles.get("asset", ()) if is_serial_number(roles[index])]
    by_user = sorted(index for index in layout.roles.get("asset", ()) if index in mapped - set(serials))
    layout.joined_id = len(by_user) > 1
    # A column that the user maps to `serial` is not used as the id, if another column gives one.
    if len(layout.roles.get("asset", ())) > len(serials):
        layout.roles["asset"].sort(key=lambda index: index in serials and index in mapped)
    for role, indexes in layout.roles.items():
        spare = [i for i in indexes[1:] if i in serials]
        layout.roles[role] = by_user if role == "asset" and by_user else [indexes[0], *spare[:1]]
        for index in set(indexes) - set(layout.roles[role]):
            layout.reports[index].note = f"another column gives the {role}"
    if serials and not message:
        candidates[serials[0]] = [Meaning("serial", AS_WRITTEN)]
    if "withdrawn" in layout.roles:
        for index, heading in enumerate(layout.headings):
            if (name := key(heading).removeprefix("withdrawn")) in ("by", "reason"):
                layout.roles.setdefault(name, [index])


def _cells_fit_role(role: str, index: int, layout: TableLayout, options: ReadOptions) -> bool:
    name = "".join(word for word in words(layout.headings[index]) if word not in vocabulary.FILLERS)
    if name not in _AMBIGUOUS_HEADINGS:
        return True
    texts = [options.mapping.value(as_text(cell)) for cell in layout.survey.distinct(index)]
    if name == "unit":  # A generating unit may be called A, C or G.
        return not texts or not all(len(key(text)) > 1 and key(text) in SPELLINGS for text in texts)
    if role == "asset":
        return 2 * sum(len(text) >= _SHORTEST_SERIAL for text in texts) > len(texts)
    if role == "kind":
        return any(text.lower() in KINDS for text in texts)
    return any(map(values.apparatus if role == "apparatus" else values.source, texts))


def finalise(layout: TableLayout) -> None:
    if layout.kinds - {"asset", "interruption"} or not {"time", "end"} <= layout.roles.keys():
        layout.roles.pop("end", None)
    if "end" not in layout.roles:
        layout.roles.pop("end_clock", None)
    shown_as = {"apparatus": "type", "clock": "time of day", "end_clock": "time of day of the end"}
    for role, indexes in layout.roles.items():
        for index in indexes:
            report = layout.reports[index]
            if index != indexes[0] and not layout.joined_id:
                report.note = "and as the id where that is empty"
                continue
            also = f"and as {report.field}" if report.field not in (None, role) else None
            report.field, report.kind, report.unit, report.note = shown_as.get(role, role), None, None, also
    if "time" not in layout.roles and "clock" in layout.roles:
        layout.reports[layout.roles["clock"][0]].note = "with no date column, --date gives the day"
