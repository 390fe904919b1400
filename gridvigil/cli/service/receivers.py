"""The options that say where alerts are delivered."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridvigil.cli.options import secret_from
from gridvigil.cli.output import fail

if TYPE_CHECKING:
    from gridvigil.streams.delivery.receivers import Receiver, ReceiverKind

_UrlFile = Annotated[Path | None, typer.Option(metavar="FILE", help="A file of such URLs, one a line.")]


@dataclass(frozen=True)
class ReceiverOptions:
    alertmanager: Annotated[
        list[str] | None,
        typer.Option(metavar="URL", help="An Alertmanager for the alerts. Repeat it for each instance."),
    ] = None
    alertmanager_file: _UrlFile = None
    webhook: Annotated[
        list[str] | None,
        typer.Option(metavar="URL", help="Gets a POST for each notification. Repeatable. NAME=URL names it."),
    ] = None
    webhook_file: _UrlFile = None
    remind_minutes: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[NAME=]N",
            help="Remind a receiver, or all, of unacknowledged critical alerts this often.",
        ),
    ] = None
    flood_summary: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Send this receiver, or `all`, a flood as summaries."),
    ] = None

    def receivers(self) -> tuple["Receiver", ...]:
        from gridvigil.streams.delivery.receivers import receiver_from
        from gridvigil.system.http_client import http_client

        by_name: dict[str, Receiver] = {}
        for kind, place, text in (
            *_urls_given("alertmanager", self.alertmanager, self.alertmanager_file),
            *_urls_given("webhook", self.webhook, self.webhook_file),
        ):
            try:
                receiver = receiver_from(kind, text)
                # A wrong proxy or certificate setting is reported before anything starts.
                http_client(receiver.url).close()
            except ValueError as error:
                fail(f"{place}: {error}")
            if by_name.setdefault(receiver.name, receiver) != receiver:
                fail(
                    f"{place}: another URL is already called {receiver.name}. Tell them apart with NAME=URL."
                )
        for text in self.remind_minutes or ():
            name, _, minutes = text.rpartition("=")
            for each in _named(by_name, name or "all", "--remind-minutes"):
                by_name[each.name] = replace(each, remind_after_s=60 * _minutes(minutes))
        for name in self.flood_summary or ():
            for each in _named(by_name, name, "--flood-summary"):
                by_name[each.name] = replace(each, summarises_floods=True)
        return tuple(by_name.values())


def _named(by_name: dict[str, "Receiver"], name: str, flag: str) -> list["Receiver"]:
    """The error does not repeat the name, which may be a URL that was given by mistake."""
    found = [each for each in by_name.values() if name in ("all", each.name, each.name.partition("-")[2])]
    return found or fail(f"{flag}: no receiver has that name. There are: {', '.join(by_name) or 'none'}.")


def _minutes(text: str) -> float:
    with suppress(ValueError):
        if 0 < (minutes := float(text)) < math.inf:
            return minutes
    return fail("--remind-minutes: must be a number above 0, such as 15 or pager=15")


def _urls_given(
    kind: "ReceiverKind", texts: list[str] | None, path: Path | None
) -> Iterator[tuple["ReceiverKind", str, str]]:
    """Each URL with where it was given. An error names that place, as the URL may hold a secret."""
    for number, text in enumerate(texts or (), 1):
        yield kind, f"--{kind} number {number}", text
    if path and secret_from(None, path):
        for number, line in enumerate(path.read_text("utf-8-sig").splitlines(), 1):
            if line.strip() and not line.lstrip().startswith("#"):
                yield kind, f"{path} line {number}", line
