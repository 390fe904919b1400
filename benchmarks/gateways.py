"""A gas monitor's history as a repeating gateway, or a simpler monitor, would have given it.

python -m benchmarks.gateways FILE_OR_FOLDER...
"""

import sys
from itertools import pairwise
from pathlib import Path

from benchmarks.alerts import read_units
from gridvigil.models.ages import HOUR_S
from gridvigil.streams.events.fields.quantities import iso
from tests.support.gas import fired, run, wakes

# A longer gap than this was an outage, and is left as one.
LONGEST_HOLD_S = 35 * HOUR_S
TOTAL = dict.fromkeys(("h2_ppm", "ch4_ppm", "c2h2_ppm", "c2h4_ppm", "c2h6_ppm", "co_ppm"), 1)
# Assumed for a sensor that responds mostly to hydrogen.
COMPOSITE = {"h2_ppm": 1, "co_ppm": 0.15, "c2h2_ppm": 0.08, "c2h4_ppm": 0.015}


def hourly(readings):
    for (time_s, gases), (next_s, _) in pairwise(readings):
        end_s = min(next_s, time_s + LONGEST_HOLD_S)
        yield from ((each_s, gases) for each_s in range(int(time_s), int(end_s), int(HOUR_S)))
    yield readings[-1]


def summed(readings, field, weights):
    for time_s, gases in readings:
        yield time_s, {field: round(sum(share * gases.get(gas, 0) for gas, share in weights.items()), 1)}


def main():
    for unit, events in read_units(list(map(Path, sys.argv[1:])), r"_part_\d+$").items():
        readings = [(each.time_s, each.fields) for each in events]
        for name, feed in (
            ("as recorded", readings),
            ("repeated hourly", hourly(readings)),
            ("total", summed(readings, "tdcg_ppm", TOTAL)),
            ("composite", summed(readings, "composite_gas_ppm", COMPOSITE)),
        ):
            envelope = {"asset": unit, "kind": "dga", "source": "online"}
            result = run([envelope | {"time": iso(time_s)} | gases for time_s, gases in feed])
            stuck = sum(each["value"] == "stuck" for each in fired(result, "feed_silent"))
            print(f"{unit}, {name}: stuck {stuck} times; notified on {[each[:10] for each in wakes(result)]}")


if __name__ == "__main__":
    main()
