"""An OpenID Connect provider, and oauth2-proxy with the settings that the manual gives."""

import json
import sys

from tests.support.manual import ROOT, blocks
from tests.support.services.server import Server, program


class IdentityProvider(Server):
    """`people` are the groups of each email address. Its login page has a button for each person."""

    def __init__(self, people):
        super().__init__()
        self.url, self._people = f"http://{self.address}", people

    def command(self):
        claims = ({"sub": name, "email": name, "groups": groups} for name, groups in self._people.items())
        users = [word for each in claims for word in ("--user-claims", json.dumps(each))]
        return [
            sys.executable,
            "-m",
            "oidc_provider_mock",
            "--host",
            "127.0.0.1",
            "--port",
            str(self.port),
            *users,
        ]


class SignOnProxy(Server):
    def __init__(self, provider, upstream_url, secret):
        super().__init__()
        self.url = f"http://{self.address}"
        self._local = {
            "https://login.example.com": provider.url,
            "https://vigil.example.com": self.url,
            "http://127.0.0.1:8470": upstream_url,
            "THE_SHARED_SECRET": secret,
        }

    def command(self):
        (settings,) = blocks(ROOT / "docs/reference/service/people.md", "ini")
        for example, local in self._local.items():
            settings = settings.replace(example, local)
        assert settings.count("://") == settings.count("://127.0.0.1:"), "reaches outside the test"
        (self.directory / "proxy.cfg").write_text(settings)
        secrets = ["--client-secret=not-checked", f"--cookie-secret={'c' * 32}", "--cookie-secure=false"]
        return [program("oauth2-proxy"), "--config=proxy.cfg", f"--http-address={self.address}", *secrets]
