import json

import pytest
from typer.testing import CliRunner

from gridvigil.cli.main import app
from tests.support.running import Node


@pytest.fixture(scope="module")
def node():
    with Node() as node:
        yield node.wait_ready()


@pytest.fixture
def send(node, tmp_path, monkeypatch):
    """Runs `gridvigil send` in this process, on tables given by name. Gives its status, JSON and report."""
    monkeypatch.chdir(tmp_path)

    def send(*options, **tables):
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text)
        files = [f"{name}.csv" for name in tables]
        arguments = ["send", *files, "--url", node.url, "--json", "--by", "Ada", *options]
        done = CliRunner().invoke(app, arguments, catch_exceptions=False)
        return done.exit_code, json.loads(done.stdout), done.stderr

    return send
