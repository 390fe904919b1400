"""A national fleet with a year's history. A tenth of it has monitors, of the kinds that utilities have."""

import heapq
import json
import math
import random
from functools import cache
from typing import NamedTuple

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
UNITS = 200
_TYPICAL_PPM = {"h2": 14, "ch4": 9, "c2h2": 0.15, "c2h4": 6, "c2h6": 8, "co": 220, "co2": 1900}
_ARC_PPM_A_DAY = {"h2_ppm": 60, "ch4_ppm": 20, "c2h2_ppm": 15, "c2h4_ppm": 20}
# Of all assets, those with a lab sample on a day.
_SAMPLED_SHARE = 0.002


class Feed(NamedTuple):
    kind: str
    every_s: float
    is_new: bool = False


NEW_FEED = Feed("dga", HOUR_S, is_new=True)
# Of every hundred monitors.
FEEDS = (
    *42 * [Feed("dga", DAY_S)],
    *30 * [Feed("dga", 4 * HOUR_S)],
    *20 * [Feed("dga", HOUR_S)],
    *4 * [NEW_FEED],
    *2 * [Feed("sf6", 300)],
    *2 * [Feed("load", 900)],
)


def name_of(number):
    return f"A{number:07}"


def monitored(size):
    return range(0, size, 10)


def feed_of(number):
    return FEEDS[number // 10 % len(FEEDS)] if number % 10 == 0 else None


def is_faulty(number):
    """Whether its monitor shows a fault in a backlog. One in two hundred does."""
    return number // 10 % 199 == 7


def _levels_ppm(seed):
    """Levels vary between units, so that some sit on the edge of a band or a limit."""
    spread = random.Random(seed)
    return {f"{gas}_ppm": ppm * spread.lognormvariate(0, 0.6) for gas, ppm in _TYPICAL_PPM.items()}


_LEVELS_PPM = [_levels_ppm(seed) for seed in range(UNITS)]


def gases(number, noise, faulty_days=0.0):
    return {
        gas: round(max(noise.gauss(ppm, 0.04 * ppm + 0.15), 0) + faulty_days * _ARC_PPM_A_DAY.get(gas, 0), 1)
        for gas, ppm in _LEVELS_PPM[number // 10 % UNITS].items()
    }


def _event(number, kind, time_s, **fields):
    return json.dumps({"asset": name_of(number), "kind": kind, "time": iso(time_s), **fields}).encode()


def reading(number, time_s, noise, kind="dga", faulty_days=0.0):
    daytime = math.sin(time_s / DAY_S * math.tau)
    if kind == "sf6":
        temp_c = round(noise.gauss(15 + 5 * daytime, 0.1), 1)
        bar = noise.gauss(6.5 * (1 - 0.03 * faulty_days) * (273.15 + temp_c) / 293.15, 0.003)
        fields = {"pressure_bar": round(bar, 3), "gas_temp_c": temp_c}
    elif kind == "load":
        fields = {"demand_mva": round(noise.gauss(45 + 15 * daytime, 1), 1)}
    else:
        fields = gases(number, noise, faulty_days)
    return _event(number, kind, time_s, source="online", **fields)


def lab_samples(number, time_s, noise):
    oil = {"moisture_pct": 9, "acidity_mg_koh_g": 0.04, "breakdown_kv": 66, "furan_ppb": 300}
    oil = {name: round(value * noise.uniform(0.9, 1.1), 3) for name, value in oil.items()}
    return _event(number, "dga", time_s, **gases(number, noise)), _event(number, "oil", time_s, **oil)


def _phase_s(number, feed):
    """Each monitor keeps its own minute."""
    return number // 10 % UNITS * 1009 % feed.every_s


def _readings(number, feed, start_s, end_s, faulty_from_s=math.inf):
    noise = random.Random(number + int(start_s))
    time_s = start_s - (start_s - _phase_s(number, feed)) % feed.every_s
    while (time_s := time_s + feed.every_s) <= end_s:
        yield (
            time_s,
            number,
            reading(number, time_s, noise, feed.kind, max(time_s - faulty_from_s, 0) / DAY_S),
        )


def mixed_traffic(size, start_s, end_s):
    """Gives each event's time, its asset's number and its JSON, in time order."""
    chance, transformers = random.Random(1), [each for each in range(size) if _has_oil(each, start_s)]
    feeds = [
        _readings(
            each,
            feed_of(each),
            start_s,
            end_s,
            chance.uniform(start_s, end_s) if is_faulty(each) else math.inf,
        )
        for each in monitored(size)
    ]
    sampled = chance.sample(transformers, round(size * _SAMPLED_SHARE * (end_s - start_s) / DAY_S))
    times_s = sorted(round(chance.uniform(start_s, end_s)) for _ in sampled)
    lab = (
        (time_s, number, sample)
        for time_s, number in zip(times_s, sampled, strict=True)
        for sample in lab_samples(number, time_s, chance)
    )
    return heapq.merge(lab, *feeds)


def daily_history(number, until_s, days):
    return [event for *_, event in _readings(number, Feed("dga", DAY_S), until_s - days * DAY_S, until_s)]


def unmonitored_transformers(size, now_s, count):
    return [each for each in range(size) if _has_oil(each, now_s) and not feed_of(each)][:count]


def new_feeds(size, start_s, end_s):
    """As `mixed_traffic`, for hourly monitors that have just been fitted to one asset in a hundred."""
    numbers = unmonitored_transformers(size, start_s, size // 100)
    return heapq.merge(*(_readings(number, NEW_FEED, start_s, end_s) for number in numbers))


@cache
def _kinds(now_s):
    """The demo's assets, but for its substation: all of them, the transformers, and an SF6 breaker."""
    kinds = [fields for _, fields in registrations(now_s) if fields["type"] != "substation"]
    transformers = [fields for fields in kinds if fields["type"] == "transformer"]
    return kinds, transformers, next(fields for fields in kinds if "sf6_mass_kg" in fields)


def _fields_of(number, now_s):
    (kinds, transformers, breaker), feed = _kinds(now_s), feed_of(number)
    if feed is None:
        return kinds[number % len(kinds)]
    return breaker if feed.kind == "sf6" else transformers[number // 10 % UNITS % len(transformers)]


def _has_oil(number, now_s):
    return _fields_of(number, now_s)["type"] == "transformer"


def registration(number, time_s, now_s):
    place = {"site": f"Site {number // ASSETS_A_SITE}", "circuit": f"Circuit {number // 20}"}
    return _event(number, "asset", time_s, **_fields_of(number, now_s) | place)


def short_past(number, until_s):
    """Its lab samples, and a month of a gas monitor's readings, one a day."""
    if _has_oil(number, until_s):
        yield from lab_samples(number, round(until_s - 0.6 * YEAR_S), random.Random(number))
        yield from daily_history(number, until_s, 30) if feed_of(number) else ()


def seeded_assets(numbers, until_s):
    """Each asset as it stands at `until_s`."""
    profile, parser, pasts = load_profile(), Parser(), {}
    for number in numbers:
        name, feed = name_of(number), feed_of(number)
        key = feed, _has_oil(number, until_s), number // 10 % UNITS
        if key not in pasts:
            past = Asset.new(name, profile)
            for event in _past(number, until_s):
                past.history.fold(parser.parse(event, until_s))
            if feed and feed.kind == "load":
                # So that its year of heat is worked out only once.
                past.history.fold(parser.parse(registration(number, until_s - 2 * DAY_S, until_s), until_s))
                past.tick(until_s)
            pasts[key] = snapshot_of(past.history)
        asset = Asset(history_from(name, pasts[key]), AssetState(shard=number // 10 % PARTITIONS), profile)
        asset.take_unjudged(parser.parse(registration(number, until_s - DAY_S, until_s), until_s))
        asset.tick(until_s)
        yield asset


def _past(number, until_s):
    feed, start_s = feed_of(number), until_s - YEAR_S
    if _has_oil(number, until_s):
        yield from lab_samples(number, round(until_s - 0.6 * YEAR_S), random.Random(number))
    if feed and not feed.is_new:
        # Thinning keeps a year of load in full, and of the others only a reading a day but for the last week.
        full_s = start_s if feed.kind == "load" else until_s - 10 * DAY_S
        daily = _readings(number, feed._replace(every_s=DAY_S), start_s, full_s)
        yield from (event for *_, event in (*daily, *_readings(number, feed, full_s, until_s)))
