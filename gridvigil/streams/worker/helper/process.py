"""Starts the helper process, and asks things of it."""

import pickle
import subprocess
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from gridvigil.calibration.profile import Profile
from gridvigil.streams.store.server.connection import RedisSettings
from gridvigil.system.child import child_command, child_options


class HelperEnded(Exception):
    """The next request starts another."""


class Helper:
    """It starts at the first request, and keeps nothing that matters. Safe to share between threads."""

    def __init__(self, redis: RedisSettings, profile: Profile, destinations: Sequence[str]) -> None:
        self._redis, self._profile, self._destinations = redis, profile, destinations
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def assessments(self, names: Sequence[str]) -> dict[str, bytes]:
        """As the topic has them, for those of the assets that exist."""
        found: dict[str, bytes] = self._ask("assessments", names)
        return found

    def fleet_metrics(self, accept: str, series_cap: int) -> bytes:
        """In the format that this Accept header asks for, to go before the worker's own metrics."""
        text: bytes = self._ask("fleet_metrics", accept, series_cap)
        return text

    def close(self) -> None:
        if process := self._process:
            process.kill()
            process.wait()

    def _ask(self, *request: object) -> Any:
        """Raises the store's errors, as the helper met them."""
        with self._lock:
            try:
                answer = self._exchange(request)
            except (OSError, EOFError, pickle.UnpicklingError):
                raise HelperEnded(f"the helper process ended with status {self._discard()}") from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _exchange(self, request: object) -> object:
        messages = [request]
        if self._process and self._process.poll() is not None:
            self._discard()
        if self._process is None:
            command = child_command("gridvigil.streams.worker.helper.main")
            self._process = subprocess.Popen(command, **child_options())
            # Redis's password goes by the pipe, where no process list shows it.
            messages.insert(0, (self._redis, self._profile.model_dump_json(), self._destinations))
        assert self._process.stdin and self._process.stdout
        self._process.stdin.writelines(map(pickle.dumps, messages))
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)

    def _discard(self) -> int | None:
        self.close()
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                pass  # That closes its pipes.
        return process.returncode if process else None
