"""The faults that stop a bridge."""

from functools import cache
from importlib.util import find_spec

# By extra: the modules that it installs.
_EXTRAS = {
    "modbus": ("pymodbus",),
    "opcua": ("asyncua",),
    "sparkplug": ("google.protobuf",),
    "kafka": ("fastavro", "line_protocol_parser"),
}


class BridgeError(RuntimeError):
    """A fault that waiting will not cure. The message says what to change."""


class BridgeStopped(Exception):
    """The bridge was told to stop before some events were durable. Its buffer or their source has them."""


@cache
def has_extra(extra: str) -> bool:
    try:
        return all(map(find_spec, _EXTRAS[extra]))
    except ImportError:
        return False


def require_extra(extra: str, use: str) -> None:
    if not has_extra(extra):
        raise BridgeError(
            f"{use} needs a library that is not installed. Run: pip install 'gridvigil[{extra}]'"
        )


def one_line(text: str) -> str:
    """Escapes control characters, so that a feed's text cannot forge a line of the log."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:4000])
