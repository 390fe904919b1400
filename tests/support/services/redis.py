"""The system's redis-server."""

import redis

from tests.support.services.certificates import Certificates
from tests.support.services.server import Server, program


def tls_options(certificates):
    return {
        "tls_cert_file": certificates.server_cert,
        "tls_key_file": certificates.server_key,
        "tls_auth_clients": "no",
    }


class Redis(Server):
    """Keyword options are redis.conf's, with `_` for `-`. With `tls`, `url` names the CA to trust."""

    def __init__(self, *, tls=False, password=None, **options):
        self._program = program("redis-server")
        super().__init__()
        self.password = password
        self.certificates = Certificates(self.directory) if tls else None
        self.options = {"bind": "127.0.0.1", "port": self.port, "save": "", "appendonly": "yes"}
        if password:
            self.options["requirepass"] = password
        if tls:
            self.options |= {"port": 0, "tls_port": self.port, **tls_options(self.certificates)}
        self.options |= options

    @property
    def url(self):
        login = f":{self.password}@" if self.password else ""
        if self.certificates:
            return f"rediss://{login}{self.address}/0?ssl_ca_certs={self.certificates.ca}"
        return f"redis://{login}{self.address}/0"

    def client(self):
        return redis.Redis.from_url(self.url)

    def command(self):
        pairs = ((f"--{name.replace('_', '-')}", str(value)) for name, value in self.options.items())
        return [self._program, *(word for pair in pairs for word in pair)]

    def ready(self):
        try:
            with self.client() as client:
                return super().ready() and client.ping()
        except redis.ConnectionError:
            return False
