"""Release 1's examples, and a profile that was saved from it, run unchanged with today's command."""

import json
import shutil
import subprocess
import sys

import pytest
import tomli_w

from tests.support.assessing import gridvigil
from tests.support.manual import blocks, shell
from tests.support.releases import FORMAT_1, Release

pytestmark = pytest.mark.services
SAVE_PROFILE = """
from gridvigil.calibration.loader import load_profile
print(load_profile().model_dump_json(exclude_none=True))
"""


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    Release(FORMAT_1, folder := tmp_path_factory.mktemp("release"))
    return folder


@pytest.fixture
def folder(old, tmp_path):
    """Without the old code, which Python would otherwise import."""
    shutil.copytree(old / "examples", tmp_path / "examples")
    (tmp_path / "docs").mkdir()
    return tmp_path


def test_the_commands_of_its_manual(old, folder):
    pages = [old / "README.md", *sorted((old / "docs").rglob("*.md"))]
    scripts = [script for page in pages for script in blocks(page, "sh") if "benchmarks" not in script]
    assert len(scripts) > 10
    ran = [(process := shell(script, folder), process.communicate()[0]) for script in scripts]
    failures = [output.splitlines()[-1] for process, output in ran if process.returncode]
    # Costs of failure were corrected upwards, so this example's target is now out of reach.
    assert [each.partition(". ")[0] for each in failures] == [
        "gridvigil: no plan within these limits brings the risk in 2036 down to 300,000"
    ]
    for program in (program for page in pages for program in blocks(page, "python")):
        assert subprocess.run([sys.executable, "-c", program], cwd=folder).returncode == 0, program


def test_its_whole_profile(old, folder):
    saved = subprocess.run(
        [sys.executable, "-c", SAVE_PROFILE], cwd=old, capture_output=True, check=True
    ).stdout
    profile = json.loads(saved) | {"name": "saved"}
    profile["nara"]["ageing"]["eol_new"] = 0.75
    (path := folder / "saved.toml").write_text(tomli_w.dumps(profile))

    done = gridvigil("assess", folder / "examples/nara-fleet.jsonl", "--calibration", path, "--json")

    assert done.returncode == 0, done.stderr
    assets = json.loads(done.stdout)["assets"].values()
    assert {each["profile"].partition("@")[0] for each in assets} == {"saved"}
    assert min(each["eol"] for each in assets if each.get("eol")) >= 0.75
