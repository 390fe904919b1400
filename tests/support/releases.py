"""An earlier release, taken from the repository's history and run as a real process."""

import io
import os
import subprocess
import sys
import tarfile

from tests.support.assessing import COMMAND
from tests.support.clocks import SHIFT_FOLDER
from tests.support.manual import ROOT
from tests.support.running import Node
from tests.support.services import MissingProgram, program

FORMAT_1 = "5ec20f469dc0ce94fa365e4184c646d9f65e0a20"


class Release:
    """It runs on today's libraries. With no commit, it is the code that is in the folder."""

    def __init__(self, commit, folder):
        if commit:
            _extract(commit, folder)
        self.command = [
            "env",
            f"PYTHONPATH={folder}{os.pathsep}{SHIFT_FOLDER}",
            sys.executable,
            "-P",
            "-m",
            "gridvigil",
        ]

    def run(self, *arguments):
        return subprocess.run([*self.command, *map(str, arguments)], capture_output=True, text=True)

    def node(self, *arguments):
        return _EarlierNode(self, *arguments)


def _extract(commit, folder):
    command = [program("git"), "-C", ROOT, "archive", commit, "gridvigil", "examples", "docs", "README.md"]
    if (archive := subprocess.run(command, capture_output=True)).returncode:
        raise MissingProgram(f"commit {commit[:7]} is not in this clone: run `git fetch --unshallow`")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")


class _EarlierNode(Node):
    def __init__(self, release, *arguments):
        super().__init__(*arguments)
        self._release = release

    def command(self):
        return [*self._release.command, *super().command()[len(COMMAND) :]]
