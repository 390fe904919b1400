"""The cost of a failure of an asset that has only a registration."""

import json

from gridvigil.calibration.loader import load_profile
from gridvigil.streams.assets.evaluation import EvaluationContext
from gridvigil.streams.assets.nara.consequences import consequences_of
from gridvigil.streams.assets.registry import NARA_TYPES
from gridvigil.streams.history.history import History
from gridvigil.streams.parsing.parse import Parser

PARSER = Parser()
DEFECT, MINOR, SIGNIFICANT, MAJOR = range(4)
KINDS = ("system", "safety", "environment", "financial")
# The arguments of `costs` for each reference class, but for indoor breakers.
CLASSES = [
    ("transformer",),
    ("reactor",),
    ("circuit_breaker", "oil"),
    ("circuit_breaker", "sf6", True),
    *(("cable", kind) for kind in ("non_pressurised", "oil", "gas", "submarine")),
    ("conductor",),
    ("fittings",),
    ("tower",),
]


def costs(asset_type="transformer", subtype=None, gis=False, profile=None, **fields):
    history = History("A")
    event = {"asset": "A", "kind": "asset", "time": "2020-01-01", "type": asset_type, **fields}
    if asset_type == "circuit_breaker":
        event |= {"interrupter": subtype or "oil", "gas_insulated": gis}
    elif subtype:
        event["cable_type"] = subtype
    history.fold(PARSER.parse(json.dumps(event).encode(), 2e9))
    basis = NARA_TYPES[asset_type].failure_basis(history.registration)
    return consequences_of(history, basis, EvaluationContext(profile or load_profile(), 0.0))


def mix(incipient, degraded, catastrophic):
    return [share / 100 for share in (incipient, 0.72 * degraded, 0.28 * degraded, catastrophic)]


def said(consequences, words):
    return any(words in note for note in consequences.assumed)
