"""Where a command gets its fleet: from files, or from a running service."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from gridvigil.cli.files.account import report_reading, report_rejections, report_warnings
from gridvigil.cli.options import AsOf, By, Calibration, person, profile_from, secret_from, time_from
from gridvigil.cli.output import SOME_REJECTED, fail
from gridvigil.cli.reading import ReadingOptions
from gridvigil.ingest.client import ServiceClient, ServiceError
from gridvigil.streams.codec import as_json_values
from gridvigil.streams.processing.fleet import Fleet
from gridvigil.streams.processing.in_memory_fleet import InMemoryFleet
from gridvigil.system import clock

LOCAL_URL = "http://127.0.0.1:8470"


@dataclass(frozen=True)
class ServiceOptions:
    url: Annotated[str | None, typer.Option("--url", metavar="URL", help="A running service.")] = None
    token: Annotated[str | None, typer.Option(help="The service's read or write token.")] = None
    token_file: Annotated[Path | None, typer.Option(metavar="FILE", help="A file holding that token.")] = None

    def client(self) -> ServiceClient:
        return ServiceClient(self.url or LOCAL_URL, secret_from(self.token, self.token_file))

    def ask(self, question: Callable[[ServiceClient], Any]) -> Any:
        try:
            return question(self.client())
        except ServiceError as error:
            fail(str(error))


@dataclass(frozen=True)
class Operator:
    service: ServiceOptions
    by: By = None
    reason: Annotated[str | None, typer.Option(help="Why.")] = None

    def post(self, path: str, **fields: Any) -> Any:
        body = {"by": person(self.by), "reason": self.reason, **fields}
        return self.service.ask(lambda client: client.post(path, body))


@dataclass(frozen=True)
class FileOptions:
    reading: ReadingOptions
    as_of: AsOf = None
    calibration: Calibration = None

    def study(self, files: Sequence[Path]) -> InMemoryFleet:
        profile, now_s = profile_from(self.calibration), clock.now_s()
        as_of_s = now_s if self.as_of is None else time_from(self.as_of, "--as-of")
        study = InMemoryFleet(profile, as_of_s)
        until_s = None if self.as_of is None else as_of_s
        spool, reports = self.reading.spool(files, max(now_s, as_of_s), until_s)
        with spool:
            study.rejected += spool.rejected
            study.warnings += spool.joining.to_check()
            study.run(spool.by_asset())
        report_rejections(study.rejected)
        report_warnings(study.warnings)
        report_reading(spool, reports)
        return study


@dataclass(frozen=True)
class FilesOrService:
    desk: FileOptions
    service: ServiceOptions
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="[FILE]...", help="Files of events. Or give --url.")
    ] = None

    def answer(
        self,
        from_fleet: Callable[[Fleet], Any],
        from_service: Callable[[ServiceClient], Any],
        show: Callable[[Any], None],
    ) -> None:
        """Shows the answer, as JSON values whichever way it came, and exits with the contract's status."""
        if not self.files:
            if not self.service.url:
                fail("give files of events, or --url for a running service")
            if self.desk.as_of:
                fail("--as-of needs files: a running service answers as of now")
            show(self.service.ask(from_service))
            return
        study = self.desk.study(self.files)
        if not study.taken:
            fail("no usable event")
        show(as_json_values(from_fleet(study)))
        if study.rejected:
            raise typer.Exit(SOME_REJECTED)
