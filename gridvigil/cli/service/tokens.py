"""`gridvigil tokens`"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, TypeVar
from urllib.parse import quote

import typer

from gridvigil.cli.options import AsJson, By, file_option, grouped, person
from gridvigil.cli.output import fail, note, print_json, print_table, printable
from gridvigil.cli.servers.service import ServiceOptions
from gridvigil.ingest.client import ServiceClient, decoded
from gridvigil.web.access.roles import Role
from gridvigil.web.access.tokens import NamedToken, NewToken, TokenRefused, TokensFile, TokensFileError
from gridvigil.web.results import Listing

T = TypeVar("T")
TokenName = Annotated[str, typer.Argument(metavar="NAME", help="The person or feed. Their actions carry it.")]


@dataclass(frozen=True)
class TokensPlace:
    service: ServiceOptions
    tokens_file: Annotated[
        Path | None, file_option("The service's file. Or give --url, as an administrator.")
    ] = None

    def use(self, in_file: Callable[[TokensFile], T], in_service: Callable[[ServiceClient], T]) -> T:
        if self.tokens_file is None:
            return self.service.ask(in_service) if self.service.url else fail("give --tokens-file or --url")
        try:
            return in_file(TokensFile(self.tokens_file))
        except (TokensFileError, TokenRefused) as error:
            fail(str(error))


@grouped
def add(
    name: TokenName,
    role: Annotated[Role, typer.Option(help="What it may do.")],
    place: TokensPlace,
    by: By = None,
) -> None:
    """Make a token and print it. Only its digest is kept, and a running service takes it at once.

    Example: gridvigil tokens add "Isla Munro" --role operator --tokens-file tokens.json
    """
    name = person(name or " ", "NAME")
    made = place.use(
        lambda file: file.add(name, role, person(by)),
        lambda client: decoded(client.post("/api/v1/tokens", {"name": name, "role": role}), NewToken),
    )
    note(f"The token of {name} ({role}). It cannot be shown again.")
    print(made.token)


@grouped
def revoke(name: TokenName, place: TokensPlace, by: By = None) -> None:
    """Revoke a token. A running service refuses it at once.

    Example: gridvigil tokens revoke "Isla Munro" --tokens-file tokens.json
    """
    place.use(
        lambda file: file.revoke(name, person(by)),
        lambda client: client.request("DELETE", f"/api/v1/tokens/{quote(name, safe='')}", None, {}),
    )
    print(printable(f"Revoked the token of {name}."))


@grouped
def list_tokens(place: TokensPlace, as_json: AsJson = False) -> None:
    """List the tokens, with who added and revoked each.

    Example: gridvigil tokens list --tokens-file tokens.json
    """
    tokens = place.use(
        TokensFile.every, lambda client: decoded(client.get("/api/v1/tokens"), Listing[NamedToken]).items
    )
    if as_json:
        print_json(Listing(tokens, len(tokens)))
        return
    rows = (
        (
            token.name,
            token.role,
            *(each and f"{each.time[:16]} by {each.by}" for each in (token.added, token.revoked)),
        )
        for token in tokens
    )
    print_table(None, ["Name", "Role", "Added", "Revoked"], rows)
