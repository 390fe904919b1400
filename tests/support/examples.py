"""The examples' events, as one fleet."""

import json

from tests.support.manual import ROOT

# No two of these use the same asset's name.
_FILES = ("nara-fleet", "gis", "hvdc-link", "substation", "gas-samples")
_WITHOUT_FIGURES = [
    {"asset": "Retired", "kind": "asset", "time": "2024-01-01", "type": "tower", "retired": True},
    {"asset": "Unregistered", "kind": "sf6", "time": "2024-01-01", "humidity_ppmv": 900},
]


def every_class():
    """Events that give every class of assessment."""
    lines = [line for name in _FILES for line in (ROOT / f"examples/{name}.jsonl").read_text().splitlines()]
    return [*map(json.loads, lines), *_WITHOUT_FIGURES]
