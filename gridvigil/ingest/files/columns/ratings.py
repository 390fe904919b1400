"""Whether a column of power is a load or the rating on a nameplate."""

import re

from gridvigil.ingest.files.cells.words import as_text, is_absent, words
from gridvigil.ingest.files.columns.layout import OIL_KINDS, Candidates, TableLayout
from gridvigil.ingest.files.meaning.fields import kinds_by_field
from gridvigil.ingest.files.meaning.options import ReadOptions
from gridvigil.ingest.files.meaning.vocabulary import LOADS, POWER, listed

# The share of assets whose rating must be constant. Some are replaced by a larger one under the same id.
_SHARE_CONSTANT = 0.8


def tell_from_loads(layout: TableLayout, candidates: Candidates, options: ReadOptions) -> None:
    fields = {found[0].field for found in candidates.values() if not found[0].weak}
    # In a register or a table of oil samples, a power is more often a rating than a load.
    static = "installed" in fields or any(kinds_by_field()[field][0] in OIL_KINDS for field in fields)
    undated = "time" not in layout.roles and not options.date
    for index in candidates.keys() - layout.mapped:
        meaning, parts = candidates[index][0], words(layout.headings[index])
        if meaning.field not in LOADS or parts[0] not in listed(POWER):
            continue
        if {"active", "activa", "ativa", "aparente", "apparente"} & set(parts):
            continue
        staged = any(re.search(r"\d ?/+ ?\d", as_text(cell)) for cell in layout.survey.examples(index))
        if not (staged or undated or (static and is_constant(layout, index))):
            continue
        if meaning.field == "demand_mva":
            remark = "a rating, as it does not vary like a load"
            candidates[index] = [meaning._replace(field="rating_mva", rank=2, weak=False, remark=remark)]
        else:
            option = layout.option(index, f"load ({meaning.unit.label if meaning.unit else 'MW'})")
            layout.ignore_column(
                index, f"it does not vary like a load. If it is one, pass {option}", warn=True
            )
            del candidates[index]


def is_constant(layout: TableLayout, index: int) -> bool:
    seen: dict[str, set[str]] = {}
    for cell, *names in layout.first_rows([index, *layout.roles.get("asset", ())]):
        if not is_absent(cell):
            seen.setdefault(str(names), set()).add(as_text(cell))
    return sum(len(powers) == 1 for powers in seen.values()) >= _SHARE_CONSTANT * len(seen)
