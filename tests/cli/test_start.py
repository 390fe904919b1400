"""The command starts at once, as it imports only what it was asked for."""

import subprocess
import sys

import pytest

from tests.support.assessing import COMMAND


@pytest.mark.parametrize("flag", ["--version", "--help"])
def test_no_model_or_server_is_imported(flag):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], flag]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    packages = {line.rpartition("|")[2].strip().partition(".")[0] for line in imports.splitlines()}
    assert "typer" in packages and packages.isdisjoint({"numpy", "pydantic", "redis", "fastapi"})
