"""The options that say how to reach a running service, and who is acting on it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from gridvigil.cli.options import By, person, secret_from
from gridvigil.cli.output import fail, print_json
from gridvigil.ingest.client import ServiceClient, ServiceError, decoded

ReplyT = TypeVar("ReplyT")
LOCAL_URL = "http://127.0.0.1:8470"


@dataclass(frozen=True)
class ServiceOptions:
    url: Annotated[str | None, typer.Option("--url", metavar="URL", help="A running service.")] = None
    token: Annotated[str | None, typer.Option(help="Your token for the service.")] = None
    token_file: Annotated[Path | None, typer.Option(metavar="FILE", help="A file holding that token.")] = None

    def client(self) -> ServiceClient:
        return ServiceClient(self.url or LOCAL_URL, secret_from(self.token, self.token_file))

    def ask(self, call: Callable[[ServiceClient], ReplyT]) -> ReplyT:
        """Exits with the reason if the service cannot be reached, or refuses."""
        try:
            return call(self.client())
        except ServiceError as error:
            fail(str(error))

    def get(self, path: str, reply_type: type[ReplyT], **query: object) -> ReplyT:
        return self.ask(lambda client: decoded(client.get(path, **query), reply_type))

    def show(
        self,
        path: str,
        reply_type: type[ReplyT],
        print_text: Callable[[ReplyT], None],
        as_json: bool,
        **query: object,
    ) -> None:
        if as_json:
            # The reply is passed on as it came, so that a newer service's fields are kept.
            print_json(self.get(path, object, **query))
        else:
            print_text(self.get(path, reply_type, **query))


@dataclass(frozen=True)
class PersonOptions:
    service: ServiceOptions
    by: By = None

    def post(self, path: str, reply_type: type[ReplyT], **fields: object) -> ReplyT:
        body = {"by": person(self.by), **fields}
        return self.service.ask(lambda client: decoded(client.post(path, body), reply_type))


@dataclass(frozen=True)
class OperatorOptions(PersonOptions):
    reason: Annotated[str | None, typer.Option(help="Why.")] = None

    def post(self, path: str, reply_type: type[ReplyT], **fields: object) -> ReplyT:
        return super().post(path, reply_type, reason=self.reason, **fields)
