"""One NARA asset, assessed on a day that makes any age divisible by four exact."""

import json

from gridvigil.calibration.loader import profile_with
from gridvigil.streams.events.fields.quantities import seconds
from gridvigil.streams.history.history import History
from gridvigil.streams.parsing.parse import Parser
from tests.support.assessing import assess

TODAY = "2024-06-01"
CLEAN = {"h2_ppm": 5, "ch4_ppm": 8, "c2h2_ppm": 1, "c2h4_ppm": 3, "c2h6_ppm": 2}
# 50 × 10 + 30 × 10 + 120 × 8 + 30 × 10 + 30 × 4 = 2180
ARCING = {"h2_ppm": 150, "ch4_ppm": 60, "c2h2_ppm": 25, "c2h4_ppm": 60, "c2h6_ppm": 25}


def spt():
    return profile_with({"nara": {"variant": "SPT"}})


def by_age(age, life):
    """NARA Eq 8-9, rearranged: EoL rises elevenfold from 0.5 in the expected life."""
    return min(0.5 * 11 ** (age / life), 5.5)


def event(kind, time=TODAY, **fields):
    return {"asset": "A", "kind": kind, "time": time, **fields}


def result(asset_type, age, *events, profile=None, **registered):
    installed = {} if age is None else {"installed": f"{2024 - age}-06-01"}
    registration = event("asset", "1900-01-01", type=asset_type, **installed, **registered)
    outcome = assess([registration, *events], as_of=TODAY, profile=profile)
    assert outcome["rejected"] == []
    assert "error" not in outcome["assets"]["A"]
    return outcome


def assessed(*arguments, **options):
    return result(*arguments, **options)["assets"]["A"]


def part(name, *arguments, **options):
    return assessed(*arguments, **options)["components"][name]


def says(asset, words):
    return any(words in note for note in asset["assumed"])


def fold(history, sent):
    history.fold(Parser().parse(json.dumps(sent).encode(), seconds(TODAY)))


def history_of(*events):
    history = History("A")
    for sent in events:
        fold(history, sent)
    return history
