"""The manual's examples and the command line's, as things to run."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import typer

from gridvigil.cli.commands import load_command
from gridvigil.cli.main import app

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def page_named(name):
    (page,) = (page for page in PAGES if page.name == name)
    return page


def name_of(page):
    return str(page.relative_to(ROOT))


def blocks(page, language):
    """`sh` needs nothing, `sh service` needs servers, and `sh setup` installs, deploys or measures."""
    found = re.findall(r"^```([^\n]*)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
    return [text for marked, text in found if marked == language]


def commands(group=None, words=()):
    """Every command and group of commands, by the words that call it."""
    group = group or typer.main.get_command(app)
    found = {" ".join(words): group}
    for name, command in getattr(group, "commands", {}).items():
        found |= commands(command if words else load_command(name), (*words, name))
    return found


def example_of(command):
    return re.search(r"^ *Example: (.+)", command.help, re.MULTILINE)[1]


def scratch_copy(folder):
    """As much of a checkout as the examples use."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    for name in ("benchmarks", "deploy", "tests"):
        (folder / name).symlink_to(ROOT / name)
    return folder


def shell(script, folder, env=None):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.Popen(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=folder,
        env=os.environ | {"PATH": path} | (env or {}),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        start_new_session=True,
    )


def succeeds(process):
    output, _ = process.communicate()
    assert process.returncode == 0, f"{process.args[-1]}\n{output[-3000:]}"
