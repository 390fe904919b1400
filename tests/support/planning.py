"""Reactors whose future can be worked by hand: a life of 40 years, and too young for ageing to slow."""

from gridvigil.streams.codec import as_json_values
from tests.support.assessing import fleet_from

TODAY = "2024-06-01"
# NARA §12.9: by mode, K and the non-condition rate. §8.4.1: the share of the replacement cost.
K = (0.0013477, 0.00013154, 0.00005067, 0.00002022)
NON_CONDITION = (0.001, 0.0015, 0.0007, 0.0002)
SHARES = (0.05, 0.15, 0.4, 1)


def reactor(name, age=20, **fields):
    dated = {"installed": f"{2024 - age}-06-01"} if age is not None else {}
    return {
        "asset": name,
        "kind": "asset",
        "time": "2024-01-01",
        "type": "reactor",
        "average_life_years": 40,
        "replacement_cost": 1e6,
        **dated,
        **fields,
    }


def eol_at(age):
    return min(0.5 * 11 ** (age / 40), 15)


def cubic(eol, c=1.086):
    x = c * max(eol, 4)
    return 1 + x + x**2 / 2 + x**3 / 6


def rates(eol):
    return [k * cubic(eol) + random for k, random in zip(K, NON_CONDITION, strict=True)]


def financial_risk(eol, replacement_cost=1e6):
    return replacement_cost * sum(rate * share for rate, share in zip(rates(eol), SHARES, strict=True))


def total_risk(eol, replacement_cost=1e6):
    """With CNAIM's reference costs of a transformer for the rest."""
    minor, significant, major = (60 * (1 + 0.8 * hours) * 0.0005 * 21788 for hours in (12, 120, 800))
    safety = 6.25 * (0.000416438 * 9130 + (0.0000575 + 0.003136986) * 1810495)
    incipient, degraded, catastrophic = (
        oil * 43.35 + fire * 6007 + waste * 180
        for oil, fire, waste in ((100, 0.0002, 0.5), (500, 0.002, 10), (5000, 0.02, 100))
    )
    costs = (incipient, degraded + minor, degraded + significant, catastrophic + major)
    others = sum(rate * (cost + safety) for rate, cost in zip(rates(eol), costs, strict=True))
    return others + financial_risk(eol, replacement_cost)


def discounted(by_year):
    return sum(value / 1.035**year for year, value in enumerate(by_year))


def ask(answer, request_type, events, as_of=TODAY, **request):
    fleet = fleet_from(events, as_of)
    assert fleet.rejected == []
    return as_json_values(answer(fleet, request_type(**request)))
