import json
import sys
from subprocess import CompletedProcess

import pytest

from gridvigil.cli.main import main


@pytest.fixture
def gridvigil(capfd, monkeypatch):
    """Runs the command's entry point in this process, which saves a second of imports each time."""

    def run(*arguments, env=None):
        with monkeypatch.context() as patched:
            patched.setattr(sys, "argv", ["gridvigil", *map(str, arguments)])
            for name, value in (env or {}).items():
                patched.setenv(name, str(value))
            capfd.readouterr()
            with pytest.raises(SystemExit) as exited:
                main()
        return CompletedProcess(arguments, exited.value.code, *capfd.readouterr())

    return run


@pytest.fixture
def answer(gridvigil):
    """The JSON of a command that succeeds."""

    def run(*arguments):
        done = gridvigil(*arguments, "--json")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run
