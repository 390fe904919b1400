"""Columns for the thermal model that need their values or their neighbours: rises, and reactive power."""

import re
from statistics import median

from gridvigil.ingest.files.cells.words import words
from gridvigil.ingest.files.columns.layout import Candidates, Column, TableLayout
from gridvigil.ingest.files.columns.ratings import is_constant
from gridvigil.ingest.files.meaning.headings import Meaning, meanings_of
from gridvigil.ingest.files.meaning.power import is_load_in_another_unit, reactive_unit

_RISE_OF = {"top_oil_c": "top_oil_rise_k", "hot_spot_c": "hot_spot_rise_k"}
# No transformer is colder than this, so a smaller figure in kelvin is a difference.
_COLDEST_K = 200
# A hot spot is usually 15 to 35 K over top oil, and 60 to 80 K over ambient.
_HIGHEST_GRADIENT_K = 45
_MOST_HEAT_RUNS = 3
_WINDING_RISE = re.compile(
    r"((avg|average|mean|rated|winding) )*(temp|temperature|winding) rise( deg| [ckf])*"
)
_LAST_RESORT = 9


def rises_by_values(layout: TableLayout) -> dict[int, str]:
    """New headings for the columns such as "Top oil (K)" that hold a rise."""
    renamed = {}
    for index, heading in enumerate(layout.headings):
        found, numbers = meanings_of(heading), layout.survey.numbers(index)
        in_kelvin = found and found[0].field in _RISE_OF and found[0].unit and found[0].unit.label == "K"
        if in_kelvin and index not in layout.mapped and numbers and median(numbers) < _COLDEST_K:
            renamed[index] = _RISE_OF[found[0].field].replace("_", " ")
    return renamed


def check_rises(layout: TableLayout, candidates: Candidates) -> None:
    for index, (meaning, *_) in list(candidates.items()):
        if meaning.field not in _RISE_OF.values():
            continue
        numbers, heading = layout.survey.numbers(index), layout.headings[index]
        is_stated = index in layout.mapped or heading == meaning.field
        is_logged = "time" in layout.roles and len(numbers) > _MOST_HEAT_RUNS and not is_stated
        if is_logged and not is_constant(layout, index):
            layout.ignore_column(
                index, "it varies, so it is a reading and not a heat run's result", warn=True
            )
            del candidates[index]
        elif meaning.field == "hot_spot_rise_k" and _is_over_ambient(meaning, heading, numbers, is_stated):
            remark = "less the top oil's rise, as it is over ambient"
            candidates[index] = [
                meaning._replace(rank=_LAST_RESORT, remark=remark, derived_with="top_oil_rise_k")
            ]
            if all(found[0].field != "top_oil_rise_k" for found in candidates.values()):
                option = layout.option(index, meaning.field)
                why = "it is over ambient, and no column gives the top oil's rise"
                layout.ignore_column(index, f"{why}. If it is over top oil, pass {option}", warn=True)
                del candidates[index]


def _is_over_ambient(meaning: Meaning, heading: str, numbers: list[float], is_stated: bool) -> bool:
    if {"ambient", "oil", "gradient"} & set(words(heading)) or is_stated:
        return "ambient" in words(heading)
    return meaning.unit is not None and meaning.unit.convert(median(numbers or [0])) > _HIGHEST_GRADIENT_K


def add_apparent_power(layout: TableLayout) -> None:
    """Heat follows the current, so active power alone would understate it."""
    active_kinds = {column.kind for column in layout.columns if column.meaning.field == "demand_mw"}
    for index, heading in enumerate(layout.headings):
        if unit := reactive_unit(heading):
            remark = "from reactive and active power"
            meaning = Meaning("demand_mva", unit, rank=_LAST_RESORT, remark=remark, derived_with="demand_mw")
            if "load" in active_kinds:
                # It is also a registration's figure of that name only where the active power is.
                layout.columns = [
                    column for column in layout.columns if column.at != index or column.kind in active_kinds
                ]
                layout.columns.append(Column(index, "load", meaning))
            elif all(column.at != index for column in layout.columns):
                layout.ignore_column(index, "reactive power is read only beside active power")


def explain_unread(layout: TableLayout) -> None:
    for index, heading in enumerate(layout.headings):
        if _WINDING_RISE.fullmatch(" ".join(words(heading))):
            layout.ignore_column(
                index, "it is the winding's average rise, not the top oil's or the hot spot's"
            )
        elif is_load_in_another_unit(heading):
            why = "load is read in MW or MVA, not in amperes or as a share of the rating"
            layout.ignore_column(
                index, why, warn="temperature" in layout.kinds and "load" not in layout.kinds
            )
