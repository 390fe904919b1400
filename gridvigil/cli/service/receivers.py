"""The options that say where alerts are delivered."""

from collections.abc import Iterator
from dataclasses import dataclass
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
        return tuple(by_name.values())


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
