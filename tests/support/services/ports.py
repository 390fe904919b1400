"""Loopback ports that no other test process, and no outgoing connection, will take.

A port from the system's own range can be given to someone else before its server starts, or while
a test has it stopped. So each process claims blocks below that range, by holding their first port.
"""

import random
import socket
from contextlib import suppress

_BLOCK = 50
_FIRST_PORTS = range(20000, 32000, _BLOCK)

_claims = []
_unused = []


def free_port():
    while True:
        if not _unused:
            _claim_block()
        port = _unused.pop()
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port


def _claim_block():
    # In random order, as the ports of a process that has just ended stay closed for a minute.
    for first in random.Random().sample(_FIRST_PORTS, len(_FIRST_PORTS)):
        claim = socket.socket()
        try:
            claim.bind(("127.0.0.1", first))
        except OSError:
            claim.close()
        else:
            _claims.append(claim)
            _unused.extend(range(first + 1, first + _BLOCK))
            return
    raise RuntimeError(f"no block of ports is free from {_FIRST_PORTS.start} to {_FIRST_PORTS.stop}")
