"""A simulated fleet of bushings. `python -m tests.support.bushing_fleet` prints the manual's figures."""

import math
import random
import statistics
import sys

from gridvigil.models.ages import DAY_S
from gridvigil.streams.events.fields.quantities import seconds
from tests.support import gas
from tests.support.bushings import PHASES, site_test

# The multiples of capacitance and of tan δ, so many days after a fault in H2 began.
FAULTS = {
    "capacitance steps 3 %": lambda _: (1.03, 1),
    "capacitance falls 4 %": lambda _: (0.96, 1),
    "tan δ jumps to 4 times": lambda _: (1, 4),
    "tan δ doubles in 30 days": lambda days: (1, 1 + days / 30),
}


def _unit(chance):
    """The registration, and each bushing's true capacitance and tan δ and its response to the weather."""
    pf, tan = chance.uniform(250, 700), chance.uniform(0.002, 0.004)
    own = {
        name: (pf * chance.gauss(1, 0.01), tan * chance.gauss(1, 0.1), chance.gauss(1, 0.08))
        for name in PHASES
    }
    plates = {name: {"type": "OIP", "capacitance_pf": c, "tan_delta": t} for name, (c, t, _) in own.items()}
    return gas.REGISTRATION | {"bushings": plates}, own


def _spells(chance, days, every_days, longest_days):
    starts = (chance.uniform(0, days) for _ in range(max(round(days / every_days), 1)))
    return [(start, start + chance.uniform(0.1, 1) * longest_days, chance.random()) for start in starts]


def _strength(spells, day):
    return max((strength for start, end, strength in spells if start <= day < end), default=0)


def monitored(seed, days, fault=None, from_day=math.inf):
    """Hourly readings of three phases in turn, with heat, rain, noise, offsets, outliers, zeros and gaps."""
    chance = random.Random(seed)
    registration, own = _unit(chance)
    heat, rain, events = _spells(chance, days, 30, 6), _spells(chance, days, 15, 3), [registration]
    for place, (name, (pf, tan, response)) in enumerate(own.items()):
        gain, offset = chance.gauss(1, 0.01), chance.gauss(0, 0.0003)
        gaps, zeros = _spells(chance, days, 60, 3), _spells(chance, days, 90, 1)
        for hour in range(24 * days):
            day = (hour + place / 6) / 24
            warm = response * (_strength(heat, day) + 0.1 * math.sin(2 * math.pi * day))
            times = FAULTS[fault](day - from_day) if name == "H2" and day >= from_day else (1, 1)
            read_pf = pf * times[0] * gain * (1 + 0.03 * warm) * chance.gauss(1, 0.002)
            read_tan = tan * times[1] * (1 + 2 * warm) + 0.004 * response * _strength(rain, day)
            read_tan += offset + chance.gauss(0, 0.0002)
            if chance.random() < 0.002:
                read_pf, read_tan = read_pf * chance.uniform(0.5, 1.5), read_tan * chance.uniform(0, 10)
            values = (0, 0) if _strength(zeros, day) else (round(read_pf, 2), round(read_tan, 6))
            if not _strength(gaps, day):
                events += site_test(day, [name], *values, source="online")
    return sorted(events, key=lambda event: seconds(event["time"]))


def tested(seed, years, fault=None, from_day=math.inf):
    """A site test each year, with another test set and in other weather."""
    chance = random.Random(seed)
    registration, own = _unit(chance)
    events = [registration]
    for day in range(0, 365 * years, 365):
        gain, warm = chance.gauss(1, 0.01), chance.choice([0, 0, 0, chance.random()])
        for name, (pf, tan, response) in own.items():
            times = FAULTS[fault](day - from_day) if name == "H2" and day >= from_day else (1, 1)
            read_tan = tan * times[1] * (1 + 2 * warm * response) + chance.gauss(0, 0.0002)
            events += site_test(day, [name], pf * times[0] * gain * chance.gauss(1, 0.003), read_tan)
    return events


def notifications(events):
    """The day and bushing of each."""
    fired = gas.fired(gas.run(events), "bushing")
    news = (each for each in fired if each["severity"] != "info" and not each["joins"])
    return sorted({((seconds(each["time"]) - seconds(gas.at(0))) / DAY_S, each["subject"]) for each in news})


def _report(name, runs, fault_day):
    found = [[day for day, subject in each if subject == "H2" and day >= fault_day] for each in runs]
    hours = [24 * (days[0] - fault_day) for days in found if days]
    print(
        f"{name}: found {len(hours)} of {len(runs)}, median {statistics.median(hours):.0f} h, "
        f"longest {max(hours):.0f} h, {sum(map(len, found))} notifications, "
        f"{sum(map(len, runs)) - sum(map(len, found))} false",
        flush=True,
    )


def main(first_seed):
    seeds = range(first_seed, first_seed + 200)
    print("tested, 2,000 unit-years, false:", sum(len(notifications(tested(seed, 10))) for seed in seeds))
    for fault in list(FAULTS)[:3]:
        _report(
            f"tested, {fault}", [notifications(tested(seed, 6, fault, 1095)) for seed in seeds[:50]], 1095
        )
    print(
        "monitored, 10 unit-years, false:", [len(notifications(monitored(seed, 365))) for seed in seeds[:10]]
    )
    for fault in FAULTS:
        days = 80 if "doubles" in fault else 35
        _report(
            f"monitored, {fault}",
            [notifications(monitored(seed, days, fault, 20.4)) for seed in seeds[:10]],
            20.4,
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
