"""One import: some files, read together, joined to a service's register, compared with it, and sent."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Self

import msgspec
from msgspec.structs import replace

from gridvigil.calibration.loader import load_profile
from gridvigil.ingest.client import ServiceError
from gridvigil.ingest.comparison import ImportComparison, compare, shown_time
from gridvigil.ingest.files.reader import FileReport, ReadOptions, entries_or_rejection
from gridvigil.ingest.files.spool import FileEntry, Spool
from gridvigil.ingest.identity.register import Register
from gridvigil.ingest.imports.batches import send_spool
from gridvigil.ingest.imports.causes import causes_of
from gridvigil.ingest.imports.results import ImportResult, PreviewRow
from gridvigil.ingest.senders import Destination
from gridvigil.streams.assets.no_effect import no_effect_warnings, reasons_if_sent
from gridvigil.streams.codec import to_json
from gridvigil.streams.events.event import Event, EventPlace, Rejection
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.events.imports import MAX_SUMMARY_BYTES, ImportSummary
from gridvigil.streams.events.limits import MAX_EVENT_BYTES
from gridvigil.streams.history.history import History
from gridvigil.system import clock

_REJECTIONS_LISTED = 1000
_EVENTS_SHOWN = 10
_ROWS_SHOWN_A_FILE = 8
_COMPARED_AT_A_TIME = 5000


@dataclass(frozen=True)
class InputFile:
    path: Path
    # Stands for the path in reports.
    name: str
    options: ReadOptions


class FileImport:
    """Reading and comparing change nothing. With no `destination`, the files are only read."""

    def __init__(
        self,
        files: Sequence[InputFile],
        destination: Destination | None,
        by: str | None = None,
        overwrite: bool = False,
        on_progress: Callable[[str, int, int | None], None] | None = None,
    ) -> None:
        self._files, self._destination, self._by, self._overwrite = files, destination, by, overwrite
        self.reports = [FileReport(on_progress=on_progress) for _ in files]
        self.warnings: list[str] = []
        self._refused: list[Rejection] = []
        self._has_read_register = False
        self.spool = Spool(self._entries(), clock.now_s(), register=self._register)
        self.warnings += self.spool.joining.warnings
        # The id is a digest of the files, so a retry is the same import. An overwrite gets a new id.
        self.id = os.urandom(6).hex() if overwrite else self.spool.digest[:12]
        self.comparison = found = self._compared()
        # If there is nothing to overwrite, as when a finished overwrite is retried, this is a plain import.
        if overwrite and found and not (found.counts["changed"] or found.counts["withdrawn"]):
            self.id, self._overwrite = self.spool.digest[:12], False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.spool.close()

    @property
    def accepted(self) -> int:
        return self.spool.accepted - len(self._refused)

    @property
    def rejected(self) -> list[Rejection]:
        return self.spool.rejected + self._refused

    @property
    def rejected_total(self) -> int:
        return self.spool.rejected_total + len(self._refused)

    @property
    def new_assets(self) -> list[str] | None:
        return self.spool.joining.new_assets if self._has_read_register else None

    def send(self) -> Iterator[int]:
        """Gives the size of each batch once it is durable. Raises `ServiceError`."""
        assert self._destination
        # The summary goes with the first event, so that an import that is cut short can be undone too.
        summary: bytes | None = self._summary()

        def marked(event: Event, raw: bytes) -> bytes:
            nonlocal summary
            fields = self._import_fields(event)
            if summary and fields and len(raw) < MAX_EVENT_BYTES // 2:
                fields["import_summary"], summary = msgspec.Raw(summary), None
            longer = _with_fields(raw, fields)
            return longer if len(longer) <= MAX_EVENT_BYTES else raw

        for count, refused in send_spool(self.spool, self._destination, marked):
            self._refused += refused
            yield count

    def result(self, dry_run: bool) -> ImportResult:
        spool, comparison = self.spool, self.comparison
        return ImportResult(
            id=self.id,
            dry_run=dry_run,
            accepted=self.accepted,
            rejected_total=self.rejected_total,
            counts=comparison.counts if comparison else None,
            changes=comparison.changes if comparison else [],
            causes=causes_of(self.rejected),
            warnings=self.warnings,
            unmatched=[
                f"{file.name}: {option}"
                for file, report in zip(self._files, self.reports, strict=True)
                for option in report.unmatched
            ],
            assets=spool.asset_count(),
            new_assets=self.new_assets,
            joined=spool.joining.joined,
            twins=spool.joining.twins,
            rows=[_preview_row(*each) for each in spool.first_of_each_file(_ROWS_SHOWN_A_FILE)],
            sample=[msgspec.Raw(raw) for _, raw, _ in spool.in_order(_EVENTS_SHOWN)],
            rejected=[
                replace(each, original=None, original_base64=None)
                for each in self.rejected[:_REJECTIONS_LISTED]
            ],
            unknown_fields=spool.parser.unknown_fields,
            tables=[table for report in self.reports for table in report.tables],
        )

    def _entries(self) -> Iterator[FileEntry]:
        for file, report in zip(self._files, self.reports, strict=True):
            yield from entries_or_rejection(file.path, file.options, report, file.name)

    def _register(self) -> Register:
        if self._destination is None:
            return Register()
        try:
            register = self._destination.register(up_to_date=True)
        except ServiceError as error:
            self.warnings.append(f"The service's register was not read, so no id is joined to it: {error}")
            return Register()
        self._has_read_register = True
        return register

    def _import_fields(self, event: Event) -> dict[str, object]:
        if event.import_id:
            return {}
        fields: dict[str, object] = {"import_id": self.id}
        if self._overwrite:
            fields["overwrite"] = True
        if self._by and event.fields.get("withdrawn") and "withdrawn_by" not in event.fields:
            fields["by"] = self._by
        return fields

    def _compared(self) -> ImportComparison | None:
        if not (self._destination and self._has_read_register):
            return None
        comparison, new = ImportComparison(), set(self.spool.joining.new_assets)
        last_new, profile = History(""), load_profile()
        for batch in self._batches():
            unheld = [(event, place) for event, _, place in batch if event.asset in new]
            comparison.add(compare(unheld, lambda _: None))
            for name, placed in groupby(unheld, key=lambda item: item[0].asset):
                # A new asset's registration may have been in the batch before.
                last_new = last_new if last_new.asset == name else History(name)
                found = reasons_if_sent([event for event, _ in placed], last_new, profile)
                comparison.no_effect += [(name, reason) for _, reason in found]
            if not (rest := [item for item in batch if item[0].asset not in new]):
                continue
            try:
                part = self._destination.compare(
                    [_with_fields(raw, self._import_fields(event)) for event, raw, _ in rest]
                )
            except ServiceError as error:
                self.warnings.append(f"The files were not compared with what the service holds: {error}")
                return None
            if part is None:
                return None
            for change in part.changes:
                place = rest[(change.line or 1) - 1][2]
                change.file, change.line = place.file, place.line
            comparison.add(part)
        self.warnings += no_effect_warnings(comparison.no_effect)
        if outranked := comparison.counts["outranked"]:
            self.warnings.append(
                f"{outranked:,} undated registration(s) differ from dated ones, which still count. "
                "To make them count from a day, give that date."
            )
        return comparison

    def _batches(self) -> Iterator[list[tuple[Event, bytes, EventPlace]]]:
        """The versions of one event always stay in one batch."""
        batch: list[tuple[Event, bytes, EventPlace]] = []
        for _, together in groupby(self.spool.in_order(), key=lambda item: (item[0].asset, item[0].time_s)):
            batch += together
            if len(batch) >= _COMPARED_AT_A_TIME:
                yield batch
                batch = []
        yield batch

    def _summary(self) -> bytes:
        summary = ImportSummary(
            self.id,
            iso(clock.now_s()),
            self._by,
            [Path(file.name).name for file in self._files[:100]],
            self.spool.accepted,
            self.spool.asset_count(),
            {str(name): count for name, count in self.comparison.counts.items()} if self.comparison else None,
            self.spool.rejected_total,
            causes_of(self.spool.rejected)[:200],
        )
        while len(encoded := to_json(summary)) > MAX_SUMMARY_BYTES and summary.causes:
            summary.causes.pop()
        return encoded


def _preview_row(event: Event, place: EventPlace) -> PreviewRow:
    component, time = event.component or None, shown_time(event)
    return PreviewRow(place.file, place.line, event.asset, event.kind, component, time, event.fields)


def _with_fields(raw: bytes, fields: dict[str, object]) -> bytes:
    """An event's JSON with more fields, and otherwise just as it was written."""
    return raw.rstrip()[:-1] + b"," + to_json(fields)[1:] if fields else raw
