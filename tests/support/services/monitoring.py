"""The system's Prometheus and Alertmanager. Each takes its configuration as YAML text or a dictionary."""

import json

import httpx

from tests.support.services.server import MissingProgram, Server, program


class _Monitor(Server):
    def __init__(self, path, options, config):
        super().__init__()
        self._program, self._options = path, options
        self.url = f"http://{self.address}"
        (self.directory / "config.yml").write_text(config if isinstance(config, str) else json.dumps(config))

    def command(self):
        listen = f"--web.listen-address={self.address}"
        return [self._program, "--config.file=config.yml", listen, *self._options]

    def get(self, path, **params):
        # Plain HTTP, so there is no need to load the CA bundle at each call.
        return httpx.get(self.url + path, params=params, trust_env=False, verify=False, timeout=30)

    def ready(self):
        return super().ready() and self.get("/-/ready").is_success


class Prometheus(_Monitor):
    def __init__(self, config):
        super().__init__(program("prometheus"), ["--storage.tsdb.path=data"], config)

    def query(self, expression):
        return self.get("/api/v1/query", query=expression).raise_for_status().json()["data"]["result"]


class Alertmanager(_Monitor):
    def __init__(self, config=None):
        try:
            path = program("alertmanager")
        except MissingProgram:
            path = program("prometheus-alertmanager")  # Debian's name for it.
        config = config or {"route": {"receiver": "nobody"}, "receivers": [{"name": "nobody"}]}
        super().__init__(path, ["--storage.path=data", "--cluster.listen-address="], config)

    def alerts(self):
        return self.get("/api/v2/alerts").raise_for_status().json()
