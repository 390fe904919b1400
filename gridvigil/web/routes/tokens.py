"""Named tokens, for an administrator."""

from typing import Annotated

from fastapi import Depends, HTTPException, Request
from pydantic import BaseModel, ConfigDict

from gridvigil.streams.events.fields.quantities import Name
from gridvigil.web.access.roles import Role
from gridvigil.web.access.rules import Access
from gridvigil.web.access.tokens import NamedToken, NewToken, TokenRefused, TokensFile
from gridvigil.web.backend import CallerDependency
from gridvigil.web.operations import ApiRoutes
from gridvigil.web.replies import JsonReply
from gridvigil.web.requests import BodyBytes, parse_body
from gridvigil.web.results import Listing

routes = ApiRoutes(prefix="/api/v1")
_NO_FILE = "The service was started without --tokens-file."


class TokenRequest(BaseModel):
    """Whose token it is. Their actions will carry this name."""

    model_config = ConfigDict(extra="forbid")

    name: Name
    role: Role


async def _tokens_file(request: Request) -> TokensFile:
    access: Access = request.app.state.access
    if access.tokens is None:
        raise HTTPException(409, _NO_FILE)
    return access.tokens


Tokens = Annotated[TokensFile, Depends(_tokens_file)]


@routes.add("GET", "/tokens", errors={409: _NO_FILE})
def tokens(file: Tokens) -> JsonReply[Listing[NamedToken]]:
    """Every named token, oldest first, with the revoked ones."""
    every = file.every()
    return JsonReply(Listing(every, len(every)))


@routes.add("POST", "/tokens", body=[TokenRequest], errors={409: f"{_NO_FILE} Or the name has a token."})
def add_token(body: BodyBytes, file: Tokens, caller: CallerDependency) -> JsonReply[NewToken]:
    """Makes a token, which works at once. Only this reply shows it."""
    request = parse_body(body, TokenRequest)
    try:
        return JsonReply(
            file.add(request.name, request.role, caller.name or caller.description, signed_in=True)
        )
    except TokenRefused as refusal:
        raise HTTPException(409, str(refusal)) from None


@routes.add("DELETE", "/tokens/{name:path}", errors={404: "No token in use has this name.", 409: _NO_FILE})
def revoke_token(name: str, file: Tokens, caller: CallerDependency) -> JsonReply[NamedToken]:
    """Revokes a token, at once."""
    try:
        return JsonReply(file.revoke(name, caller.name or caller.description, signed_in=True))
    except TokenRefused as refusal:
        raise HTTPException(404, str(refusal)) from None
