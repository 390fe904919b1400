"""A small file system that a test can really fill. It is mounted in a namespace of its own."""

import errno
import subprocess
import tempfile
from pathlib import Path

from tests.support.services.server import MissingProgram, program


class SmallDisk:
    """Commands that start with `enter` find it at `path`. The test itself finds it at `outside`."""

    def __init__(self, size_mb=16):
        self._size_mb = size_mb

    def __enter__(self):
        unshare, nsenter = program("unshare"), program("nsenter")
        self._folder = tempfile.TemporaryDirectory(prefix="gridvigil-disk-")
        self.path = Path(self._folder.name)
        # The namespace lasts while `cat` reads our pipe, so it ends with this process at the latest.
        script = f'mount -t tmpfs -o size={self._size_mb}m small "$0" && echo mounted && exec cat'
        self._holder = subprocess.Popen(
            [unshare, "--user", "--map-root-user", "--mount", "sh", "-c", script, self.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        if (said := self._holder.stdout.readline().strip()) != "mounted":
            self.__exit__()
            raise MissingProgram(f"cannot mount a tmpfs in a user namespace: {said}")
        pid = self._holder.pid
        self.enter = [nsenter, f"--target={pid}", "--user", "--mount", "--preserve-credentials", "--wd=."]
        self.outside = Path(f"/proc/{pid}/root{self.path}")
        return self

    def __exit__(self, *_):
        self._holder.communicate()
        self._folder.cleanup()

    def fill(self, leaving_bytes=0):
        with (self.outside / "filler").open("ab", buffering=0) as filler:
            try:
                while True:
                    filler.write(bytes(65536))
            except OSError as error:
                if error.errno != errno.ENOSPC:
                    raise
            filler.truncate(filler.tell() - leaving_bytes)

    def make_room(self):
        (self.outside / "filler").unlink()
