"""A national fleet with a history: a tenth of it transformers with hourly gas monitors."""

import json
import random

from gridvigil.calibration.loader import load_profile
from gridvigil.ingest.simulation.register import registrations
from gridvigil.models.ages import DAY_S, HOUR_S, YEAR_S
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.history.snapshot import history_from, snapshot_of
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.processing.asset import Asset
from gridvigil.streams.processing.state import AssetState

PARTITIONS = 12
ASSETS_A_SITE = 100
# Monitored assets share this many pasts, each run through the processor once.
UNITS = 100
_TYPICAL_PPM = {"h2": 14, "ch4": 9, "c2h2": 0.15, "c2h4": 6, "c2h6": 8, "co": 220, "co2": 1900}


def name_of(number):
    return f"A{number:07}"


def monitored(size):
    return range(0, size, 10)


class Unit:
    """Levels vary between units, so that some sit on the edge of a band or a limit."""

    def __init__(self, seed):
        spread = random.Random(seed)
        self._levels = [
            (f"{gas}_ppm", ppm * spread.lognormvariate(0, 0.6)) for gas, ppm in _TYPICAL_PPM.items()
        ]

    def gases(self, noise):
        return {name: round(max(noise.gauss(ppm, 0.04 * ppm + 0.15), 0), 1) for name, ppm in self._levels}


_UNITS = [Unit(seed) for seed in range(UNITS)]


def reading(number, time_s, noise):
    event = {"asset": name_of(number), "kind": "dga", "time": iso(time_s), "source": "online"}
    return json.dumps(event | _UNITS[number // 10 % UNITS].gases(noise)).encode()


def hourly_readings(size, start_s, hours):
    """Round by round, as monitors report. Gives each one's key and value."""
    noise = random.Random(1)
    for hour in range(1, hours + 1):
        for number in monitored(size):
            yield name_of(number).encode(), reading(number, start_s + hour * HOUR_S, noise)


def seeded_assets(numbers, until_s, years):
    """Each asset as it stands at `until_s`."""
    profile, parser, pasts = load_profile(), Parser(), {}
    kinds = [fields for _, fields in registrations(until_s) if fields["type"] != "substation"]
    transformers = [fields for fields in kinds if fields["type"] == "transformer"]

    def parsed(event):
        return parser.parse(event if isinstance(event, bytes) else json.dumps(event).encode(), until_s)

    for number in numbers:
        name, is_monitored = name_of(number), number % 10 == 0
        fields = (
            transformers[number // 10 % len(transformers)] if is_monitored else kinds[number % len(kinds)]
        )
        key = (is_monitored, fields["type"] == "transformer", number // 10 % UNITS)
        if key not in pasts:
            past = Asset.new(name, profile).history
            for event in _past(number, until_s, years, *key[:2]):
                past.fold(parsed(event))
            pasts[key] = snapshot_of(past)
        asset = Asset(history_from(name, pasts[key]), AssetState(shard=number // 10 % PARTITIONS), profile)
        place = {"site": f"Site {number // ASSETS_A_SITE}", "circuit": f"Circuit {number // 20}"}
        asset.take_unjudged(
            parsed({"asset": name, "kind": "asset", "time": iso(until_s - DAY_S), **fields, **place})
        )
        asset.tick(until_s)
        yield asset


def _past(number, until_s, years, is_monitored, has_oil):
    noise, base = random.Random(number), {"asset": name_of(number)}
    for year in range(years if has_oil else 0, 0, -1):
        time = iso(until_s - (year - 0.4) * YEAR_S)
        yield base | {"kind": "dga", "time": time, **_UNITS[number // 10 % UNITS].gases(noise)}
        oil = {"moisture_pct": 9, "acidity_mg_koh_g": 0.04, "breakdown_kv": 66, "furan_ppb": 300}
        yield base | {"kind": "oil", "time": time, **oil}
    # Thinning leaves the same history from these as from every hour's reading.
    hours = [*range(int(years * YEAR_S / HOUR_S), 10 * 24, -24), *range(10 * 24, -1, -1)]
    for hour in hours if is_monitored else ():
        yield reading(number, until_s - hour * HOUR_S, noise)
