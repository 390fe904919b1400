import subprocess
import sys

PROGRAM = """
import ctypes
from gridvigil.system.quiet_stdout import quiet_stdout

print("before")
with quiet_stdout():
    ctypes.CDLL(None).puts(b"from C, and still in its buffer")
print("after")
"""


def test_what_a_library_prints_never_reaches_a_pipe():
    assert subprocess.check_output([sys.executable, "-c", PROGRAM], text=True) == "before\nafter\n"
