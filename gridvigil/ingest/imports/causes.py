"""Groups rejections by their cause, so that one fault in many rows is reported once.

A service's rejections arrive only as text, so they are grouped by wording. The groups are for display alone.
"""

import re
from collections.abc import Iterable

from gridvigil.streams.events.event import Rejection
from gridvigil.streams.events.imports import RefusalCause, RefusedRow

_ROWS_LISTED = 20
_LINES_SHOWN = 5
# Quoted text and numbers, in which rows with one cause differ.
_QUOTES_AND_NUMBERS = re.compile(r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'?|"(?:[^"\\]|\\.)*"?|-?\d[\d.,:TZe+-]*)""")


def causes_of(rejections: Iterable[Rejection]) -> list[RefusalCause]:
    """Whole files first, then rows, then cells, and within those the commonest."""
    causes: dict[tuple[str | None, str | None, str], RefusalCause] = {}
    for each in rejections:
        key = each.file, each.column, _QUOTES_AND_NUMBERS.sub("", each.reason) if each.line else each.reason
        if (cause := causes.get(key)) is None:
            cause = causes[key] = RefusalCause(each.reason, each.file, 0, each.column is not None, [])
        cause.count += 1
        if len(cause.rows) < _ROWS_LISTED:
            cause.rows.append(RefusedRow(each.line, each.asset, each.reason))
    return sorted(causes.values(), key=lambda cause: (bool(cause.rows[0].line), cause.cells, -cause.count))


def describe_cause(cause: RefusalCause) -> str:
    first, *others = (row.line for row in cause.rows)
    place = " ".join(filter(None, (cause.file, f"line {first}" if first else None)))
    text = f"{place}: {cause.reason}" if place else cause.reason
    remarks = ["the rest of the row was kept"] if cause.cells else []
    if cause.count > 1:
        lines = [str(line) for line in others[:_LINES_SHOWN] if line]
        where = f", at line{'s' * (len(lines) > 1)} {', '.join(lines)}" if lines else ""
        more = " and others" if lines and cause.count > 1 + len(lines) else ""
        remarks.append(f"{cause.count - 1:,} more like it{where}{more}")
    return f"{text} ({'; '.join(remarks)})" if remarks else text
