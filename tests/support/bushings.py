"""Site tests and seeded monitors of a transformer's bushings."""

import random

from tests.support import gas

PHASES = ("H1", "H2", "H3")
PLATE = {"type": "OIP", "capacitance_pf": 400, "tan_delta": 0.003}


def registered(names=PHASES, day=None, **plate):
    when = {} if day is None else {"time": gas.at(day)}
    return gas.REGISTRATION | when | {"bushings": dict.fromkeys(names, PLATE | plate)}


def site_test(day, names=PHASES, pf=400, tan=0.003, **fields):
    """`pf` and `tan` are one value for all, or one for each."""
    pf, tan = (each if isinstance(each, tuple) else (each,) * len(names) for each in (pf, tan))
    return [
        {"asset": "T1", "kind": "bushing", "time": gas.at(day), "component": name, **fields}
        | {"capacitance_pf": capacitance_pf, "tan_delta": tan_delta}
        for name, capacitance_pf, tan_delta in zip(names, pf, tan, strict=True)
    ]


def monitor(days, shape=None, names=PHASES, per_day=6, seed=1, stagger_days=0.0, first_day=0):
    """`shape(name, day)` gives the multiples of 400 pF and of a tan δ of 0.003, or None for no reading."""
    chance, events = random.Random(seed), []
    for n in range(round(days * per_day)):
        for place, name in enumerate(names):
            day = first_day + n / per_day + place * stagger_days
            if times := (shape(name, day) if shape else (1, 1)):
                pf = round(400 * times[0] * chance.gauss(1, 0.001), 2)
                tan = round(0.003 * times[1] * chance.gauss(1, 0.03), 6)
                events += site_test(day, [name], pf, tan, source="online")
    return events


def work(day, component=None, action="replacement"):
    where = {"component": component} if component else {}
    return {"asset": "T1", "kind": "intervention", "time": gas.at(day), "action": action, **where}


def asset_of(result):
    return result["assets"]["T1"]


def statuses(result):
    """Of the bushings that need something."""
    found = asset_of(result)["bushings"].items()
    return {name: each["status"] for name, each in found if each["status"] not in ("routine", None)}


def raised(result):
    """Every alert of the rule that fired, as its subject and severity."""
    return [(a["subject"], a["severity"]) for a in gas.fired(result, "bushing") if a["change"] != "lowered"]
