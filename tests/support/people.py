"""A service with a named token for each role, beside the read and write tokens."""

from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from gridvigil.web.access.tokens import TokensFile
from tests.support.running import Node

READ, WRITE = "read-0123456789abcdef", "write-0123456789abcdef"
ROLES = {
    "viewer": "Vic",
    "operator": "<u>Ana</u>",
    "engineer": "Eoin",
    "feed": "Scada",
    "administrator": "Isla",
}


class Team(ExitStack):
    """`node` asks with the write token."""

    def __init__(self, *arguments):
        super().__init__()
        self.file = Path(self.enter_context(TemporaryDirectory())) / "tokens.json"
        self.tokens = {
            role: TokensFile(self.file).add(name, role, "Root").token for role, name in ROLES.items()
        }
        access = "--tokens-file", self.file, "--read-token", READ, "--write-token", WRITE
        self.node = self.enter_context(Node(*access, *arguments, token=WRITE)).wait_ready()

    def ask(self, token, method, path, body=None):
        headers = {"Authorization": f"Bearer {token}"}
        return self.node.http.request(method, f"/api/v1/{path}", json=body, headers=headers)

    def post(self, role, path, **body):
        return self.ask(self.tokens[role], "POST", path, body).raise_for_status().json()
