"""What every server shares: a process, a folder, a log and a wait for it to answer."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from abc import ABC, abstractmethod
from pathlib import Path

from tests.support.services.ports import free_port


class MissingProgram(Exception):
    """A test that meets this is skipped, unless services are required."""


def program(name):
    found = shutil.which(name) or shutil.which(name, path=f"/usr/sbin{os.pathsep}/usr/local/sbin")
    if found is None:
        raise MissingProgram(f"{name} is not installed")
    return found


def as_program(module, function, arguments):
    """The command that runs a function of the tests in a process of its own."""
    root = str(Path(__file__).parents[3])
    call = f"from {module} import {function}; {function}(**{arguments!r})"
    return [sys.executable, "-c", f"import sys; sys.path.insert(0, {root!r}); {call}"]


def wait_until(condition, timeout_s=60, what=None, interval_s=0.05):
    """The first true value of `condition()`. A refused connection counts as not yet."""
    deadline = time.monotonic() + timeout_s
    while True:
        try:
            last = condition()
        except ConnectionError as error:
            last = error
        else:
            if last:
                return last
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout_s} s for {what or condition}; last saw {last!r}")
        time.sleep(interval_s)


class Startable(ABC):
    """As a context manager it starts, and leaves nothing behind even if starting fails."""

    @abstractmethod
    def start(self): ...

    @abstractmethod
    def close(self): ...

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_):
        self.close()


class Server(Startable):
    """Keeps its port and data over restarts."""

    def __init__(self):
        self.port = free_port()
        self.process = None
        self._folder = tempfile.TemporaryDirectory(prefix=f"gridvigil-{type(self).__name__.lower()}-")
        self.directory = Path(self._folder.name)

    @abstractmethod
    def command(self): ...

    def ready(self):
        socket.create_connection(("127.0.0.1", self.port), timeout=5).close()
        return True

    @property
    def address(self):
        return f"127.0.0.1:{self.port}"

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    def log(self):
        return (self.directory / "server.log").read_text(errors="replace")

    def launch(self, command, log):
        with log.open("ab") as file:
            return subprocess.Popen(
                command, cwd=self.directory, stdin=subprocess.DEVNULL, stdout=file, stderr=file
            )

    def start(self):
        if self.running:
            return self
        (log := self.directory / "server.log").touch()
        self.process = self.launch(self.command(), log)
        wait_until(lambda: not self.running or self.ready(), 180, f"{type(self).__name__} to start")
        if not self.running:
            raise RuntimeError(f"{type(self).__name__} exited at start:\n{self.log()[-4000:]}")
        return self

    def stop(self):
        if self.running:
            self.process.terminate()
            try:
                self.process.wait(60)
            except subprocess.TimeoutExpired:
                self.kill()

    def kill(self):
        if self.running:
            self.process.kill()
            self.process.wait()

    def restart(self):
        self.stop()
        return self.start()

    def close(self):
        self.kill()
        self._folder.cleanup()
