import json
from pathlib import Path

from tests.support.assessing import gridvigil


def test_the_published_schema_is_the_one_the_code_gives():
    published = json.loads(Path("docs/events.schema.json").read_text())
    assert json.loads(gridvigil("schema").stdout) == published, (
        "run: gridvigil schema > docs/events.schema.json"
    )
