"""Roles, the rights that each has, and the right that a request or an event needs."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

from gridvigil.streams.events.kinds import OPERATOR_KINDS, REMOVAL_KINDS

Role = Literal["viewer", "operator", "engineer", "feed", "administrator"]
Right = Literal["read", "operate", "send", "edit", "receivers", "tokens"]
Rights = frozenset[Right]

ROLES: tuple[Role, ...] = get_args(Role)
RIGHTS_OF: dict[Role, Rights] = {
    "viewer": frozenset({"read"}),
    "operator": frozenset({"read", "operate"}),
    "engineer": frozenset({"read", "operate", "send", "edit"}),
    "feed": frozenset({"send"}),
    "administrator": frozenset(get_args(Right)),
}
# Feeds hold the write token, so it must not be able to make further tokens.
WRITE_TOKEN_RIGHTS = RIGHTS_OF["administrator"] - {"tokens"}
# For each caller. A console makes about 250.
DEFAULT_REQUESTS_PER_MINUTE = 6000
_OPERATING = ("alerts/", "asset-alerts/", "work/", "outages")


@dataclass(frozen=True)
class Caller:
    rights: Rights = frozenset()
    # Both are None for the read and write tokens, and for a service that asks for no token.
    name: str | None = None
    role: Role | None = None
    # Stands for the name in the audit trail, if there is none and the request gives none.
    description: str = "unknown"
    # With single sign-on, where the proxy ends the session.
    sign_out_url: str | None = None

    @property
    def is_person(self) -> bool:
        return self.name is not None and self.role != "feed"

    def lacks(self, needed: Rights) -> str | None:
        """Why the caller may not do what needs any one of these rights, or None if they may."""
        if needed & self.rights:
            return None
        if self.name is None and needed & WRITE_TOKEN_RIGHTS:
            return "this needs the write token"
        has = f"the role {self.role}" if self.role else "no role"
        return f"this needs the role {roles_with(needed)}" + (
            f", and {self.name} has {has}" if self.name else ""
        )


def roles_with(rights: Rights) -> str:
    *others, last = (role for role in ROLES if RIGHTS_OF[role] & rights)
    return f"{', '.join(others)} or {last}" if others else last


def widest(roles: Iterable[Role]) -> Role | None:
    return max(roles, key=lambda role: len(RIGHTS_OF[role]), default=None)


def needs_token(path: str) -> bool:
    return path.startswith(("/api/", "/metrics"))


def rights_for_request(method: str, path: str) -> Rights:
    """Any one of them will do."""
    route = path.removeprefix("/api/v1/")
    if route.startswith("tokens"):
        return frozenset({"tokens"})
    # A study is a POST, but changes nothing. A sender reads the register, to join its ids to it.
    if method in ("GET", "HEAD") or route.startswith("studies/"):
        return frozenset({"read", "send"} if route in ("register", "schema") else {"read"})
    if route == "events":
        return frozenset({"operate", "send"})
    if route in ("files", "imports", "imports/compare", "bridges"):
        return frozenset({"send"})
    if route.startswith("receivers/"):
        return frozenset({"receivers"})
    return frozenset({"operate" if route.startswith(_OPERATING) else "edit"})


def rights_for_event(kind: str) -> Rights:
    if kind == "service":
        return frozenset({"operate", "send"})
    return frozenset({"operate" if kind in OPERATOR_KINDS else "edit" if kind in REMOVAL_KINDS else "send"})
