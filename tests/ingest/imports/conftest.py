import json

import pytest

from tests.support.assessing import gridvigil
from tests.support.running import Node


@pytest.fixture(scope="module")
def node():
    with Node() as node:
        yield node.wait_ready()


@pytest.fixture
def send(node, tmp_path):
    """Sends tables, given by name, with the real command. Gives its status, its JSON and its report."""

    def send(*options, **tables):
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text)
        files = [f"{name}.csv" for name in tables]
        done = gridvigil("send", *files, "--url", node.url, "--json", "--by", "Ada", *options, cwd=tmp_path)
        return done.returncode, json.loads(done.stdout), done.stderr

    return send
