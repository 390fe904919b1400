"""An OAuth 2 token endpoint on loopback, which signs JSON Web Tokens that a broker can verify."""

import base64
import json
import time
from http.server import ThreadingHTTPServer
from urllib.parse import parse_qs, unquote_plus

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding, rsa

from tests.support.services.threaded import QuietHandler, ThreadedServer


def _base64(raw):
    return base64.urlsafe_b64encode(raw).decode().rstrip("=")


class TokenIssuer(ThreadedServer):
    """Any client id is granted a token in its own name, given `secret`. `reply` overrides the answer."""

    audience = "kafka"
    secret = "tin: whistle+harbour/1"

    def __init__(self):
        self.life_s, self.reply = 3600, None
        self.forms, self.issued = [], []
        self._key = rsa.generate_private_key(65537, 2048)
        issuer = self

        class Handler(QuietHandler):
            def do_POST(self):
                form = parse_qs(self.read_body().decode())
                status, body = issuer._answer(self.headers["Authorization"], form)
                self.send_response(status)
                self.end_headers()
                self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

        super().__init__(Handler, ThreadingHTTPServer)
        self.url = f"http://{self.address}/token"

    def public_keys(self):
        modulus = self._key.public_key().public_numbers().n.to_bytes(256, "big")
        return json.dumps({"keys": [{"kty": "RSA", "kid": "1", "n": _base64(modulus), "e": "AQAB"}]})

    def sign(self, subject, **overrides):
        now_s = int(time.time())
        claims = {"sub": subject, "aud": self.audience, "iat": now_s, "exp": now_s + self.life_s}
        parts = {"alg": "RS256", "kid": "1"}, claims | {"jti": str(len(self.issued))} | overrides
        signed = ".".join(_base64(json.dumps(part).encode()) for part in parts)
        signature = self._key.sign(signed.encode(), padding.PKCS1v15(), hashes.SHA256())
        self.issued.append(f"{signed}.{_base64(signature)}")
        return self.issued[-1]

    def _answer(self, authorization, form):
        self.forms.append(form)
        client, secret = map(unquote_plus, base64.b64decode(authorization.split()[1]).decode().split(":"))
        if self.reply:
            return self.reply
        if secret != self.secret or form["grant_type"] != ["client_credentials"]:
            return 401, {"error": "invalid_client", "error_description": f"{secret} is wrong"}
        # A token's times are whole seconds, so it can be almost a second older than it seems.
        return 200, {"access_token": self.sign(client), "token_type": "Bearer", "expires_in": self.life_s - 1}
