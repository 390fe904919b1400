"""Takes a person's name from a proxy that has signed them in.

The proxy sends the name and a shared secret together, as HTTP Basic authentication. Its address proves
nothing, as any program on the proxy's machine has the same one.
"""

import base64
import hmac
from collections.abc import Mapping
from dataclasses import dataclass, field

from gridvigil.streams.events.fields.quantities import MAX_NAME_CHARACTERS
from gridvigil.web.access.roles import RIGHTS_OF, Caller, Role, widest
from gridvigil.web.access.tokens import digest_of

EVERYONE = "*"


@dataclass(frozen=True)
class SingleSignOn:
    secret: str = field(repr=False)
    # By the identity provider's group, or `EVERYONE`.
    roles: Mapping[str, Role]
    sign_out_url: str

    def caller(self, credentials: str, groups: str) -> Caller | None:
        """None unless the proxy sent them. `groups` has commas between its names."""
        try:
            name, _, secret = base64.b64decode(credentials, validate=True).decode().rpartition(":")
        except ValueError:
            return None
        is_name = 0 < len(name := name.strip()) <= MAX_NAME_CHARACTERS and name.isprintable()
        if not (hmac.compare_digest(digest_of(secret), digest_of(self.secret)) and is_name):
            return None
        own = {EVERYONE, *map(str.strip, groups.split(","))}
        role = widest(role for group, role in self.roles.items() if group in own)
        return Caller(RIGHTS_OF[role] if role else frozenset(), name, role, sign_out_url=self.sign_out_url)
