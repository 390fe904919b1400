"""`gridvigil send`"""

import os
import time
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from gridvigil.cli.file_reports import (
    report_reading,
    report_rejections,
    report_warnings,
    show_progress,
)
from gridvigil.cli.import_preview import show_changes, show_rows
from gridvigil.cli.options import AsJson, By, grouped, person
from gridvigil.cli.output import SOME_REJECTED, fail, note, print_json
from gridvigil.cli.reading import ReadingOptions
from gridvigil.cli.servers.kafka import KafkaOptions
from gridvigil.cli.servers.service import ServiceOptions
from gridvigil.ingest import senders
from gridvigil.ingest.client import ServiceError
from gridvigil.ingest.imports.file_import import FileImport, InputFile
from gridvigil.ingest.senders import HttpSender, KafkaSender

_PROGRESS_S = 2


@dataclass(frozen=True)
class DestinationOptions:
    kafka: KafkaOptions
    service: ServiceOptions

    @property
    def is_given(self) -> bool:
        return bool(self.kafka.kafka) != bool(self.service.url)

    def sender(self) -> senders.Destination:
        settings, url = self.kafka.settings(), self.service.url
        if settings and url:
            # A flag outranks a variable.
            if url == os.environ.get("GRIDVIGIL_URL"):
                url = None
            elif settings.hosts == os.environ.get("GRIDVIGIL_KAFKA"):
                settings = None
        if bool(settings) == bool(url):
            fail("give one of --kafka HOSTS and --url URL")
        try:
            return KafkaSender(settings) if settings else HttpSender(self.service.client())
        except ServiceError as error:
            fail(str(error))


@grouped
def send(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files of events or measurements.")],
    destination: DestinationOptions,
    reading: ReadingOptions,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Show how the files are read and what would change. Send nothing."),
    ] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Let the files win over later corrections and withdrawals.")
    ] = False,
    by: By = None,
    as_json: AsJson = False,
) -> None:
    """Send some files to a running service, as one import. Sending a file twice changes nothing.

    Example: gridvigil send examples/fleet.jsonl --url http://127.0.0.1:8470
    """
    options = reading.options()
    with ExitStack() as stack:
        wanted = destination.is_given or not dry_run
        sender = stack.enter_context(closing(destination.sender())) if wanted else None
        given = [InputFile(path, str(path), options) for path in files]
        file_import = stack.enter_context(FileImport(given, sender, person(by), overwrite, show_progress))
        if not dry_run:
            _send(file_import)
        result = file_import.result(dry_run)
    not_taken = result.counts["not_taken"] if result.counts else 0
    if as_json:
        print_json(result)
    elif result.accepted:
        outcome = f"{result.accepted} events; {result.rejected_total} rejected"
        outcome += f"; {not_taken} not taken" if not_taken else ""
        print(f"{'Would send' if dry_run else 'Sent'} {outcome}.", flush=True)
    if result.accepted:
        show_changes(result)
    report_rejections(file_import.rejected)
    report_warnings([*result.warnings, *(twins.described() for twins in result.twins)])
    if dry_run:
        show_rows(result.rows)
    report_reading(file_import.spool, file_import.reports)
    if not result.accepted:
        fail("no usable event")
    if result.rejected_total or not_taken:
        raise typer.Exit(SOME_REJECTED)


def _send(file_import: FileImport) -> None:
    done, shown_s = 0, time.monotonic()
    try:
        for count in file_import.send():
            done += count
            if time.monotonic() - shown_s > _PROGRESS_S:
                note(f"Sent {done:,} of {file_import.spool.accepted:,} events")
                shown_s = time.monotonic()
    except ServiceError as error:
        report_rejections(file_import.rejected)
        fail(f"{error} ({done} events were sent before this; sending them again is harmless)")
