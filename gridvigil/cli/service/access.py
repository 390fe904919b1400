"""The options that say who may use the service."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridvigil.cli.options import file_option, secret_from
from gridvigil.cli.output import fail
from gridvigil.web.access.roles import DEFAULT_REQUESTS_PER_MINUTE, ROLES, Role
from gridvigil.web.access.single_sign_on import SingleSignOn
from gridvigil.web.access.tokens import TokensFile, TokensFileError

if TYPE_CHECKING:
    from gridvigil.web.access.rules import Access


@dataclass(frozen=True)
class AccessOptions:
    tokens_file: Annotated[Path | None, file_option("Named tokens, from `gridvigil tokens add`.")] = None
    read_token: Annotated[str | None, typer.Option(help="Lets a caller read.")] = None
    read_token_file: Annotated[Path | None, typer.Option(metavar="FILE", help="A file holding it.")] = None
    write_token: Annotated[str | None, typer.Option(help="Lets a caller read and write.")] = None
    write_token_file: Annotated[Path | None, typer.Option(metavar="FILE", help="A file holding it.")] = None
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A further name for the service, such as a proxy's."),
    ] = None
    sso_secret: Annotated[
        str | None, typer.Option(help="What a single sign-on proxy proves itself with.")
    ] = None
    sso_secret_file: Annotated[Path | None, file_option("A file holding it.")] = None
    sso_role: Annotated[
        list[str] | None,
        typer.Option(metavar="GROUP=ROLE", help="The role of a group's members. * is everyone. Repeatable."),
    ] = None
    sso_sign_out_url: Annotated[
        str, typer.Option(metavar="URL", help="Where the proxy signs a person out.")
    ] = "/oauth2/sign_out"
    rate_limit: Annotated[
        int, typer.Option(min=0, metavar="N", help="Each caller's requests a minute. 0 is no limit.")
    ] = DEFAULT_REQUESTS_PER_MINUTE

    def access(self, listen_host: str) -> "Access":
        from gridvigil.web.access.rules import Access

        tokens = TokensFile(self.tokens_file) if self.tokens_file else None
        try:
            if tokens:
                tokens.every()
            return Access(
                listen_host,
                secret_from(self.read_token, self.read_token_file),
                secret_from(self.write_token, self.write_token_file),
                tuple(name.lower() for name in self.allow_host or ()),
                tokens,
                self._single_sign_on(),
                self.rate_limit,
            )
        except TokensFileError as error:
            fail(f"--tokens-file: {error}. `gridvigil tokens add` makes one.")
        except ValueError as error:
            fail(str(error))

    def _single_sign_on(self) -> SingleSignOn | None:
        secret = secret_from(self.sso_secret, self.sso_secret_file)
        if bool(secret) != bool(self.sso_role):
            fail("single sign-on needs both --sso-secret-file and --sso-role")
        if not re.match("/|https?://", self.sso_sign_out_url):
            fail("--sso-sign-out-url: must begin with /, http:// or https://")
        roles = dict(map(_group_and_role, self.sso_role or ()))
        return SingleSignOn(secret, roles, self.sso_sign_out_url) if secret else None


def _group_and_role(text: str) -> tuple[str, Role]:
    group, _, name = text.rpartition("=")
    role = next((each for each in ROLES if each == name), None)
    if role is None or not group.strip() or "," in group:
        fail(f"--sso-role: {text!r} must be GROUP=ROLE, with no comma, and one of {', '.join(ROLES)}")
    return group.strip(), role
