"""A real `gridvigil run` process, and a client for it."""

import json
from contextlib import nullcontext
from itertools import pairwise
from pathlib import Path

import httpx

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.store.redis_fleet import RedisFleet
from gridvigil.streams.store.server.connection import RedisSettings, connect
from gridvigil.streams.store.server.embedded import shared_valkey
from tests.support.assessing import COMMAND
from tests.support.forking import ForkedCommand
from tests.support.services import Server, wait_until


class Node(Server):
    """With no `--redis` among the arguments, it keeps its state in its own folder."""

    def __init__(self, *arguments, token=None):
        super().__init__()
        self.arguments = [str(argument) for argument in arguments]
        self.url = f"http://{self.address}"
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.http = httpx.Client(base_url=self.url, headers=headers, timeout=60, trust_env=False)

    @classmethod
    def worker(cls, kafka, redis, prefix, *arguments):
        return cls("--kafka", kafka.hosts, "--redis", redis.url, "--topic-prefix", prefix, *arguments)

    def command(self):
        return [
            *COMMAND,
            "run",
            "--listen",
            self.address,
            "--data-dir",
            str(self.directory / "data"),
            *self.arguments,
        ]

    def launch(self, command, log):
        if command[: len(COMMAND)] != COMMAND or "--kafka" in command:
            return super().launch(command, log)
        return ForkedCommand(command[len(COMMAND) :], self.directory, log, log)

    def ready(self):
        """Started, whether or not it can reach its servers. See `wait_ready`."""
        return self._status("/healthz") == 200

    def is_ready(self):
        return self._status("/readyz") == 200

    def wait_ready(self):
        wait_until(self.is_ready, what="/readyz")
        return self

    def get(self, path, **query):
        return self.http.get(f"/api/v1/{path}", params=query).raise_for_status().json()

    def post(self, events):
        lines = "\n".join(json.dumps(event) for event in events)
        return self.http.post("/api/v1/events", content=lines).raise_for_status().json()

    def wait_processed(self, count):
        wait_until(lambda: self.get("status")["events_processed"] >= count, what=f"{count} events")

    def wait_settled(self):
        """Loaded history is held for a few seconds, and what came late is replayed only after that."""
        with self._store() as url, connect(RedisSettings(url)) as client:
            fleet = RedisFleet(client, load_profile())

            def settled():
                states = list(fleet.states_named(fleet.names([], 0, None)[0]))
                return states and all(each.held_until_s is None and each.late is None for each in states)

            wait_until(settled, what="holds and replays to end")

    def close(self):
        self.http.close()
        super().close()

    def _store(self):
        options = dict(pairwise(self.command()))
        if "--redis" in options:
            return nullcontext(options["--redis"])
        return shared_valkey(Path(options["--data-dir"]))

    def _status(self, path):
        try:
            return self.http.get(path).status_code
        except httpx.TransportError:
            return None
