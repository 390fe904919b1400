"""Reports on files that were read: first the rejections and warnings, then how each file was read."""

from collections import Counter
from collections.abc import Iterable, Sequence

from gridvigil.cli.output import note
from gridvigil.ingest.files.report import FileReport, unmatched
from gridvigil.ingest.files.spool import Spool
from gridvigil.ingest.imports.causes import causes_of, describe_cause
from gridvigil.streams.events.event import Rejection

_CAUSES_SHOWN = 30
_WARNINGS_SHOWN = 10


def show_progress(name: str, rows: int, total: int | None) -> None:
    note(f"{name}: read {rows:,}" + (f" of {total:,}" if total else "") + " rows")


def report_rejections(rejected: Iterable[Rejection]) -> None:
    causes = causes_of(rejected)
    for cause in causes[:_CAUSES_SHOWN]:
        note(describe_cause(cause))
    if rest := causes[_CAUSES_SHOWN:]:
        note(f"... and {sum(cause.count for cause in rest):,} more were rejected, for other causes.")


def report_warnings(warnings: Sequence[str]) -> None:
    for warning in warnings[:_WARNINGS_SHOWN]:
        note(f"Check: {warning}")
    if len(warnings) > _WARNINGS_SHOWN:
        note(f"... and {len(warnings) - _WARNINGS_SHOWN:,} more to check, which --json lists.")


def report_reading(spool: Spool, reports: Sequence[FileReport]) -> None:
    for option in unmatched(reports):
        note(f"Check: {option} matched nothing.")
    first = {each.why: each for each in reversed(spool.joining.joined)}
    for why, count in Counter(each.why for each in spool.joining.joined).items():
        more = f", and {count - 1:,} more ids likewise" if count > 1 else ""
        note(f"Joined {first[why].alias!r} to {first[why].asset!r}, as {why}{more}.")
    for name, count in spool.parser.unknown_fields.items():
        note(f"Ignored the unknown field {name} in {count} events.")
    if spool.left_out:
        note(f"Left out {spool.left_out} events later than the as-of time.")
    for report in reports:
        for line in report.lines():
            note(line)
